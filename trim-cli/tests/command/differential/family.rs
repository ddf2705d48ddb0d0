//! What a generator makes: a *family* of modules over one base.
//!
//! Each engine runs the sum of a family in one process, so that the base is compiled once.

use std::fmt::Write;

/// The result of a claim.
const TRUE: &str = "Bool: true";

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Language {
    Obj3,
    Maude,
}

/// How much of OBJ3 a specification may use.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Dialect {
    /// All of it.
    Full,
    /// What Maude reads too, where each term has one normal form, which both print alike.
    Portable,
}

/// What the modules of a family have in common.
pub(super) struct Base {
    pub(super) language: Language,
    /// In OBJ3, declarations and equations. In Maude, whole modules, of which the last is `BASE`.
    pub(super) text: String,
    /// Whether a result may hold unevaluated terms, or rely on shared thunks or on `memo`.
    pub(super) is_lazy: bool,
    /// Whether the order of the rewrites makes no difference.
    pub(super) is_confluent: bool,
    /// The commutative operators that Maude prints in another order.
    pub(super) commutative: Vec<&'static str>,
    /// A term is left out if the reference takes more rewrites than this for it.
    pub(super) max_rewrites: u64,
}

/// What one seed adds to the base.
#[derive(Clone)]
pub(super) struct Module {
    pub(super) seed: u64,
    pub(super) declarations: String,
    /// Any of them may be left out, unless a claim needs it.
    pub(super) equations: Vec<String>,
    pub(super) questions: Vec<Question>,
}

/// A term to reduce.
#[derive(Clone)]
pub(super) struct Question {
    pub(super) term: String,
    /// Whether the generator knows that it is true. That finds the faults that all engines share.
    pub(super) is_claim: bool,
    /// `SORT: RESULT`, once it is known.
    pub(super) answer: Option<String>,
}

impl Question {
    pub(super) fn open(term: String) -> Self {
        Self {
            term,
            is_claim: false,
            answer: None,
        }
    }

    pub(super) fn claim(term: String) -> Self {
        Self {
            term,
            is_claim: true,
            answer: Some(TRUE.into()),
        }
    }
}

impl Module {
    pub(super) fn new(seed: u64) -> Self {
        Self {
            seed,
            declarations: String::new(),
            equations: Vec::new(),
            questions: Vec::new(),
        }
    }

    fn body(&self) -> String {
        format!("{}{}\n", self.declarations, self.equations.join("\n"))
    }
}

pub(super) struct Family {
    pub(super) base: Base,
    pub(super) modules: Vec<Module>,
}

impl Base {
    /// The text that defines the sum of `modules`, and makes it the current module.
    pub(super) fn sum(&self, modules: &[Module]) -> String {
        let base = &self.text;
        if self.language == Language::Obj3 {
            let bodies: String = modules.iter().map(Module::body).collect();
            return format!("obj SUM is\n{base}{bodies}endo\n");
        }
        let mut text = base.clone();
        let mut imports = String::new();
        for module in modules {
            let (seed, body) = (module.seed, module.body());
            writeln!(text, "fmod RANDOM{seed} is pr BASE .\n{body}endfm").unwrap();
            write!(imports, "pr RANDOM{seed} . ").unwrap();
        }
        format!("{text}fmod SUM is {imports}endfm\n")
    }
}

/// `form`, with an argument in place of each `_`.
pub(super) fn fill(form: &str, args: &[String]) -> String {
    let mut text = form.to_owned();
    for arg in args {
        text = text.replacen('_', arg, 1);
    }
    text
}
