//! The glue between a specification and the Rust functions and types that it names.
//!
//! Each generated module has an inner module `__rust` with a function or a type alias for each of them. Their names
//! depend only on where they are declared, so a module that imports the specification can refer to them.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::text::Code;
use crate::modules::{Database, RustItem};
use crate::source::FileId;

/// Where the Rust items of a specification are to be found.
#[derive(Default)]
pub struct Linkage {
    /// For each file that was imported from another invocation, the path of a module of that invocation.
    pub imports: FxHashMap<FileId, String>,
}

/// A short name that is the same in every build.
pub fn digest(value: impl Hash) -> String {
    format!("{:016x}", FxBuildHasher.hash_one(value))
}

/// A path as written beside the macro, for use two modules further in.
fn from_inside(path: &str) -> String {
    match path.strip_prefix("self::") {
        Some(rest) => format!("super::super::{rest}"),
        None if path.starts_with("super::") => format!("super::super::{path}"),
        None => path.into(),
    }
}

impl Linkage {
    /// The name in `__rust` of an item.
    pub fn name(database: &Database, item: usize) -> String {
        let RustItem {
            path,
            span,
            signature,
        } = &database.symbols.rust[item];
        let place = (
            &database.sources.file(span.file).name,
            database.sources.position(*span).0,
        );
        format!(
            "{}_{}",
            if signature.is_some() { "call" } else { "Type" },
            digest((
                path,
                place,
                signature
                    .as_ref()
                    .map(|types| types.iter().map(Option::is_some).collect::<Vec<_>>())
            ))
        )
    }

    /// Writes the module `__rust`.
    pub fn write(&self, database: &Database, runtime: &str, code: &mut Code) {
        if database.symbols.rust.is_empty() {
            return;
        }
        code.line("#[doc(hidden)]");
        code.open("pub mod __rust {");
        code.line("use super::super::*;");
        let mut written = rustc_hash::FxHashSet::default();
        for (index, item) in database
            .symbols
            .rust
            .iter()
            .enumerate()
            .filter(|(index, _)| written.insert(Self::name(database, *index)))
        {
            let (name, path) = (Self::name(database, index), from_inside(&item.path));
            match (self.imports.get(&item.span.file), &item.signature) {
                (Some(module), _) => {
                    code.line(format!("pub use {}::__rust::{name};", from_inside(module)))
                }
                (None, None) => code.line(format!("pub type {name} = {path};")),
                (None, Some(types)) => write_function(database, runtime, &name, &path, types, code),
            }
        }
        code.close("}");
    }
}

/// Converts the arguments, declining if one is no value of its type, and converts the result.
fn write_function(
    database: &Database,
    runtime: &str,
    name: &str,
    path: &str,
    types: &[Option<usize>],
    code: &mut Code,
) {
    let (result, args) = types.split_last().unwrap_or((&None, &[]));
    code.open(format!("pub fn {name}(__signature: &{runtime}::signature::Signature, __sort: ::core::primitive::u16, __args: &[{runtime}::Term]) -> {runtime}::compiled::HookOutcome {{"));
    for (place, arg) in args.iter().enumerate() {
        let value = match arg {
            Some(item) => format!(
                "__args[{place}].downcast_ref::<{}>()",
                Linkage::name(database, *item)
            ),
            None => format!("{runtime}::term::FromTerm::from_term(&__args[{place}])"),
        };
        code.line(format!("let ::core::option::Option::Some(__arg{place}) = {value} else {{ return ::core::result::Result::Ok(::core::option::Option::None) }};"));
    }
    code.line(format!(
        "let __result = {path}({});",
        (0..args.len())
            .map(|place| format!("__arg{place}"))
            .collect::<Vec<_>>()
            .join(", ")
    ));
    code.line(match result {
        Some(item) => {
            format!(
                "{runtime}::compiled::foreign_result::<{}, _>(__result, __sort)",
                Linkage::name(database, *item)
            )
        }
        None => format!("{runtime}::term::HookTerm::into_term(__result, __signature)"),
    });
    code.close("}");
}
