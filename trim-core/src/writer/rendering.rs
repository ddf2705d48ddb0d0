//! Choosing the notation for one term, and what goes around it.

use std::borrow::Cow;

use super::PrintStyle;
use crate::node::View;
use crate::signature::notation::spelling::{
    Binding, Neighbours, Outline, Place, Spellings, Template,
};
use crate::signature::{MAX_PRECEDENCE, OpId, Signature};

/// Stands for all literals and variables where a remedy is chosen by operator.
pub(crate) const ATOMS: OpId = OpId::ID;

/// How an operator in doubt is kept from being misread, from the lightest way to the heaviest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Remedy {
    /// `a - b`
    None,
    /// `(a - b)`
    Parentheses,
    /// `(a - b).Int`
    Qualifier,
    /// `_-_(a,b)`
    PrefixForm,
    /// `(_-_(a,b)).Int`
    QualifiedPrefixForm,
}

/// What is written around one term.
#[derive(Clone, Copy)]
pub(super) enum Wrapper<'s> {
    None,
    Parentheses,
    /// Parentheses, and this sort or module.
    Qualifier(&'s str),
}

/// How one application is written where it stands.
#[derive(Clone, Copy)]
pub(super) struct Rendering<'s> {
    pub template: &'s Template,
    pub binding: &'s Binding,
    pub wrapper: Wrapper<'s>,
}

pub(super) struct Renderer<'s> {
    pub signature: &'s Signature,
    pub spellings: &'s Spellings,
    pub style: PrintStyle,
    /// Whether the literals and variables that are still to come may need a remedy.
    pub atoms_in_doubt: bool,
    pub remedy: &'s dyn Fn(OpId) -> Remedy,
}

impl<'s> Renderer<'s> {
    #[inline(always)]
    pub(super) fn application(&self, term: impl View, op: OpId, place: Place) -> Rendering<'s> {
        let spelling = &self.spellings[op];
        let template = &spelling.usual;
        let binding = match &template.bindings[..] {
            [only] => only,
            several => {
                let sort = term.sort(self.signature);
                let of_sort = several.iter().find(|binding| binding.result == sort);
                of_sort.unwrap_or(&several[0])
            }
        };
        let wrapper = if needs_parentheses(template, binding, place, self.style) {
            Wrapper::Parentheses
        } else {
            Wrapper::None
        };
        let mut rendering = Rendering {
            template,
            binding,
            wrapper,
        };
        if let Some(fallback) = &spelling.fallback
            && let remedy = (self.remedy)(op)
            && remedy != Remedy::None
        {
            if remedy >= Remedy::PrefixForm {
                let template = &fallback.prefix;
                rendering = Rendering {
                    template,
                    binding: &template.bindings[0],
                    wrapper: Wrapper::None,
                };
            }
            let sort = self.signature.sort_name(term.sort(self.signature));
            let qualifier = fallback.module.as_deref().unwrap_or(sort);
            rendering.wrapper = rendering.wrapper.with(remedy, qualifier, place);
        }
        rendering
    }

    #[inline(always)]
    pub(super) fn constant(&self, op: OpId, place: Place) -> Wrapper<'s> {
        let spelling = &self.spellings[op];
        // An overloaded constant is always in doubt.
        let Some(fallback) = &spelling.fallback else {
            return Wrapper::None;
        };
        let sort = self.signature.sort_name(self.signature.least_sort(op, &[]));
        let usual = if spelling.is_overloaded && place.needs_sort {
            Wrapper::Qualifier(sort)
        } else {
            Wrapper::None
        };
        let qualifier = fallback.module.as_deref().unwrap_or(sort);
        usual.with((self.remedy)(op), qualifier, place)
    }

    #[inline(always)]
    pub(super) fn atom(&self, term: impl View, place: Place) -> Wrapper<'s> {
        if !self.atoms_in_doubt {
            return Wrapper::None;
        }
        let sort = self.signature.sort_name(term.sort(self.signature));
        Wrapper::None.with((self.remedy)(ATOMS), sort, place)
    }
}

#[inline(always)]
fn needs_parentheses(
    template: &Template,
    binding: &Binding,
    place: Place,
    style: PrintStyle,
) -> bool {
    match template.outline {
        Outline::Call => false,
        // Where the ranks bind differently, the operator is in doubt and the parser will judge.
        Outline::Closed => {
            style.all_parentheses
                || binding.precedence > place.accepts && template.bindings.len() == 1
        }
        Outline::Open => {
            style.all_parentheses
                || binding.precedence >= place.bound
                || binding.is_greedy && place.bound < MAX_PRECEDENCE
                || template.has_comma && place.neighbours == Neighbours::Comma
        }
    }
}

impl<'s> Wrapper<'s> {
    /// This wrapper, or the stronger one that `remedy` asks for.
    fn with(self, remedy: Remedy, qualifier: &'s str, place: Place) -> Self {
        match (remedy, self) {
            (Remedy::Qualifier | Remedy::QualifiedPrefixForm, _) => Self::Qualifier(qualifier),
            (Remedy::Parentheses, Self::None) if place.neighbours != Neighbours::None => {
                Self::Parentheses
            }
            _ => self,
        }
    }

    pub(super) fn closing(self) -> Cow<'static, str> {
        match self {
            Self::None => "".into(),
            Self::Parentheses => ")".into(),
            Self::Qualifier(name) => format!(").{name}").into(),
        }
    }
}
