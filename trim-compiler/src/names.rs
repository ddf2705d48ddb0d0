//! Rust names for the names of a specification. `docs/rust-api.md` states the rules.

use rustc_hash::FxHashSet;

use crate::modules::is_rust_name;

/// Longer symbols come first.
const SYMBOLS: &[(&str, &str)] = &[
    ("=/==", "not_identical"),
    ("===", "identical"),
    ("=/=", "not_equal"),
    ("|->", "maps_to"),
    ("<=>", "iff"),
    ("==", "equal"),
    ("<=", "at_most"),
    (">=", "at_least"),
    ("->", "arrow"),
    ("=>", "implies"),
    (":=", "assign"),
    ("::", "cons"),
    ("++", "concat"),
    ("**", "power"),
    ("/\\", "meet"),
    ("\\/", "join"),
    ("+", "plus"),
    ("-", "minus"),
    ("*", "times"),
    ("/", "over"),
    ("<", "less"),
    (">", "greater"),
    ("=", "equals"),
    ("&", "amp"),
    ("|", "bar"),
    ("^", "caret"),
    ("~", "tilde"),
    ("!", "bang"),
    ("?", "q"),
    ("#", "hash"),
    ("$", "dollar"),
    ("%", "percent"),
    ("@", "at"),
    (";", "semi"),
    (":", "colon"),
    (".", "dot"),
    (",", "comma"),
    ("'", "prime"),
    ("\"", "quote"),
    ("`", "tick"),
    ("\\", "backslash"),
    ("[", "brackets"),
    ("{", "braces"),
    ("(", "parens"),
];

/// A longer name is cut after this many words.
const MAX_WORDS: usize = 16;

/// The words of a name: runs of ASCII letters and digits, and a word for each symbol.
fn words(name: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut rest = name;
    while let Some(first) = rest.chars().next() {
        let before = &name[..name.len() - rest.len()];
        let is_hyphen = first == '-'
            && before.ends_with(char::is_alphanumeric)
            && rest[1..].starts_with(char::is_alphanumeric);
        let symbol = || SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol));
        if first.is_ascii_alphanumeric() {
            let after = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
            words.push(rest[..rest.len() - after.len()].to_owned());
            rest = after;
        } else if is_hyphen || matches!(first, '_' | ' ' | ']' | '}' | ')') {
            rest = &rest[1..];
        } else if let Some((symbol, spelling)) = symbol() {
            words.extend(spelling.split('_').map(String::from));
            rest = &rest[symbol.len()..];
        } else {
            words.push(format!("u{:x}", u32::from(first)));
            rest = &rest[first.len_utf8()..];
        }
    }
    match words.first_mut() {
        Some(first) if first.starts_with(|c: char| c.is_ascii_digit()) => first.insert(0, 'n'),
        Some(_) => {}
        None => words.push("juxtapose".into()),
    }
    words.truncate(MAX_WORDS);
    words
}

/// `is-empty?` is `is_empty_q`, `buildTree` is `build_tree`, and `_+_` is `plus`.
pub fn snake_case(name: &str) -> String {
    let mut snake = String::new();
    let mut follows_lower_case = false;
    for c in words(name).join("_").chars() {
        if follows_lower_case && c.is_ascii_uppercase() {
            snake.push('_');
        }
        snake.push(c.to_ascii_lowercase());
        follows_lower_case = c.is_ascii_lowercase();
    }
    snake
}

/// `List-of-Nat` is `ListOfNat`.
pub fn camel_case(name: &str) -> String {
    let mut words = words(name);
    for word in &mut words {
        word[..1].make_ascii_uppercase();
    }
    words.concat()
}

/// `NAT-LIST` is `NAT_LIST`, and `2TUPLE` is `N2TUPLE`.
pub fn module_name(name: &str) -> String {
    let mut joined = words(name).join("_");
    if !name.contains(|c: char| c.is_ascii_lowercase()) {
        joined.make_ascii_uppercase();
    }
    avoid_keyword(&joined)
}

/// `name` is made of words, so only a keyword can be unfit.
fn avoid_keyword(name: &str) -> String {
    if is_rust_name(name) {
        name.to_owned()
    } else {
        format!("{name}_")
    }
}

/// Names that must differ.
#[derive(Default)]
pub struct Namespace(FxHashSet<String>);

impl Namespace {
    /// A namespace in which these names are taken.
    pub fn reserving(names: &[&str]) -> Self {
        Self(names.iter().copied().map(String::from).collect())
    }

    /// Takes `wanted`, with `_` after a keyword. If that is taken, a number follows `wanted`.
    pub fn claim(&mut self, wanted: &str) -> String {
        self.take(avoid_keyword(wanted))
            .unwrap_or_else(|| self.take_numbered(wanted))
    }

    /// As [`claim`](Self::claim), but tries `qualifier` after `wanted` before it tries numbers.
    pub fn claim_qualified(&mut self, wanted: &str, qualifier: &str) -> String {
        let longer = || format!("{wanted}{qualifier}");
        self.take(avoid_keyword(wanted))
            .or_else(|| self.take(longer()))
            .unwrap_or_else(|| self.take_numbered(&longer()))
    }

    fn take(&mut self, name: String) -> Option<String> {
        self.0.insert(name.clone()).then_some(name)
    }

    fn take_numbered(&mut self, stem: &str) -> String {
        let is_camel_case = stem.starts_with(|c: char| c.is_ascii_uppercase());
        let joint = if is_camel_case { "" } else { "_" };
        (2..usize::MAX)
            .find_map(|number| self.take(format!("{stem}{joint}{number}")))
            .expect("not every number is taken")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_spelt_as_the_manual_says() {
        assert_eq!(snake_case("is-empty?"), "is_empty_q");
        assert_eq!(snake_case("buildTree"), "build_tree");
        assert_eq!(snake_case("_<=_"), "at_most");
        assert_eq!(snake_case("__"), "juxtapose");
        assert_eq!(snake_case("é"), "ue9");
        assert_eq!(camel_case("List-of-Nat"), "ListOfNat");
        assert_eq!(module_name("2TUPLE"), "N2TUPLE");
        assert_eq!(module_name("type"), "type_");
    }

    #[test]
    fn a_taken_name_is_qualified_and_then_numbered() {
        let mut names = Namespace::reserving(&["List"]);
        let claimed = [(); 3].map(|()| names.claim_qualified("match", "_nat"));
        assert_eq!(claimed, ["match_", "match_nat", "match_nat_2"]);
        assert_eq!(names.claim("List"), "List2");
    }
}
