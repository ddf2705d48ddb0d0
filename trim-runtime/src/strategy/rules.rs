//! Sets of equations, for tactics.

use std::sync::Arc;

use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::parser::closest;

/// A set of equations, named by their labels: `"simplify"`, `["a", "b"]` or [`Rules::all()`].
#[derive(Clone, Debug)]
pub struct Rules(Option<Arc<[String]>>);

impl Rules {
    /// Every equation of the module.
    pub fn all() -> Self {
        Self(None)
    }

    pub(super) fn contains(&self, rule: &Rule) -> bool {
        let Some(labels) = &self.0 else { return true };
        rule.equation
            .labels
            .iter()
            .any(|label| labels.contains(label))
    }

    /// Fails if a label is on none of `rules`.
    pub(super) fn check_labels(&self, rules: &[Rule]) -> Result<(), Error> {
        let known = || {
            rules
                .iter()
                .flat_map(|rule| &rule.equation.labels)
                .map(String::as_str)
        };
        for label in self.0.iter().flat_map(|labels| labels.iter()) {
            if !known().any(|known| known == label) {
                let hint = closest(label, known()).map(|near| format!("; did you mean `{near}`?"));
                return Err(Error::invalid(format!(
                    "no equation has the label `{label}`{}",
                    hint.unwrap_or_default()
                )));
            }
        }
        Ok(())
    }
}

impl From<&str> for Rules {
    fn from(label: &str) -> Self {
        [label].into()
    }
}

impl<const N: usize> From<[&str; N]> for Rules {
    fn from(labels: [&str; N]) -> Self {
        labels.into_iter().collect()
    }
}

impl<S: Into<String>> FromIterator<S> for Rules {
    fn from_iter<I: IntoIterator<Item = S>>(labels: I) -> Self {
        Self(Some(labels.into_iter().map(Into::into).collect()))
    }
}
