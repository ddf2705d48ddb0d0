//! Rust names for the names of a specification. `docs/rust-api.md` states the rules.

use rustc_hash::FxHashSet;

const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate",
    "do", "dyn", "else", "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl",
    "in", "let", "loop", "macro", "match", "mod", "move", "mut", "override", "priv", "pub", "ref",
    "return", "self", "Self", "static", "struct", "super", "trait", "true", "try", "type",
    "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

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

/// The words of a name: runs of ASCII letters and digits, and a word for each other character.
fn words(name: &str) -> Vec<String> {
    let (mut words, mut rest) = (Vec::new(), name);
    while let Some(first) = rest.chars().next() {
        let run = rest
            .find(|c: char| !c.is_ascii_alphanumeric())
            .unwrap_or(rest.len());
        let before = &name[..name.len() - rest.len()];
        let joins = first == '-'
            && before.ends_with(char::is_alphanumeric)
            && rest[1..].starts_with(char::is_alphanumeric);
        let (word, length) = match SYMBOLS.iter().find(|(symbol, _)| rest.starts_with(symbol)) {
            _ if run > 0 => (rest[..run].to_owned(), run),
            _ if joins || matches!(first, '_' | ' ' | ']' | '}' | ')') => (String::new(), 1),
            Some((symbol, word)) => ((*word).to_owned(), symbol.len()),
            None => (format!("u{:x}", u32::from(first)), first.len_utf8()),
        };
        words.extend(
            word.split('_')
                .filter(|word| !word.is_empty())
                .map(String::from),
        );
        rest = &rest[length..];
    }
    match words.first_mut() {
        Some(first) if first.starts_with(|c: char| c.is_ascii_digit()) => first.insert(0, 'n'),
        Some(_) => {}
        None => words.push("juxtapose".into()),
    }
    words.truncate(16);
    words
}

/// `is-empty?` is `is_empty_q`, `buildTree` is `build_tree`, and `_+_` is `plus`.
pub fn snake_case(name: &str) -> String {
    let joined = words(name).join("_");
    let humps = joined.char_indices().map(|(at, c)| {
        (
            c.is_ascii_uppercase() && joined[..at].ends_with(|c: char| c.is_ascii_lowercase()),
            c,
        )
    });
    humps
        .flat_map(|(is_hump, c)| {
            is_hump
                .then_some('_')
                .into_iter()
                .chain([c.to_ascii_lowercase()])
        })
        .collect()
}

/// `List-of-Nat` is `ListOfNat`.
pub fn camel_case(name: &str) -> String {
    words(name)
        .iter()
        .map(|word| word[..1].to_ascii_uppercase() + &word[1..])
        .collect()
}

/// `NAT-LIST` is `NAT_LIST`, and `2TUPLE` is `N2TUPLE`.
pub fn module_name(name: &str) -> String {
    let joined = words(name).join("_");
    Namespace::default().claim(
        if name.contains(|c: char| c.is_ascii_lowercase()) {
            joined
        } else {
            joined.to_ascii_uppercase()
        },
        None,
    )
}

/// Whether `name` can be used as it is.
pub fn is_identifier(name: &str) -> bool {
    let is_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(is_part)
        && !KEYWORDS.contains(&name)
}

/// Names that must differ.
#[derive(Default)]
pub struct Namespace(FxHashSet<String>);

impl Namespace {
    /// A namespace in which these names are taken.
    pub fn reserving(names: &[&str]) -> Self {
        Self(names.iter().map(|&name| name.to_owned()).collect())
    }

    /// `wanted`, with `_` after a keyword. If that is taken, then with `qualifier`, and then with a number.
    pub fn claim(&mut self, wanted: String, qualifier: Option<String>) -> String {
        let first = if KEYWORDS.contains(&wanted.as_str()) {
            format!("{wanted}_")
        } else {
            wanted.clone()
        };
        let stem = qualifier
            .as_ref()
            .map_or(wanted.clone(), |qualifier| format!("{wanted}{qualifier}"));
        let joint = if wanted.starts_with(|c: char| c.is_ascii_uppercase()) {
            ""
        } else {
            "_"
        };
        let mut candidates = [first]
            .into_iter()
            .chain(qualifier.map(|_| stem.clone()))
            .chain((2..).map(|number| format!("{stem}{joint}{number}")));
        candidates
            .find(|name| self.0.insert(name.clone()))
            .unwrap_or_default()
    }
}
