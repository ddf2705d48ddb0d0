//! The Rust that surrounds native code: a module with its typed API for the macros, and a `main` for `trim build`.

mod api;
mod hooks;
mod term;
pub mod text;

use trim_runtime::Error;

pub use api::{Api, test_function};
pub use hooks::{Linkage, digest};
pub use term::term_expression;

use self::text::{Code, string};
use crate::diagnostic::{Checked, Diagnostic};
use crate::emit::native_items;
use crate::names;
use crate::syntax::Word;
use crate::unit::Unit;

/// Generated code is not the user's to tidy.
pub const ALLOW_LINTS: &str = "#[allow(non_snake_case, non_camel_case_types, non_upper_case_globals, non_local_definitions, unused, unreachable_pub, \
    unused_qualifications, unused_results, unused_lifetimes, single_use_lifetimes, trivial_numeric_casts, elided_lifetimes_in_paths, let_underscore_drop, \
    missing_copy_implementations, clippy::all, clippy::pedantic, clippy::nursery, clippy::restriction)]";

/// Checks the text of a `rust` attribute: a path, or for a sort a type. Nothing else can reach the generated code.
pub(crate) fn check_path(path: &Word, is_type: bool) -> Checked<()> {
    let is_allowed =
        |c: char| c.is_alphanumeric() || "_:<>, ".contains(c) || is_type && "()[];&'".contains(c);
    if path.text.is_empty() || !path.text.chars().all(is_allowed) {
        return Diagnostic::error(
            path.span,
            if is_type {
                "expected a Rust type"
            } else {
                "expected the path of a Rust function"
            },
        )
        .fail();
    }
    Ok(())
}

/// Checks the text of a `name` attribute.
pub(crate) fn check_name(name: Option<&Word>) -> Checked<Option<String>> {
    match name {
        Some(name) if !names::is_identifier(&name.text) => Diagnostic::error(
            name.span,
            "expected a Rust name: ASCII letters, digits and `_`, and no keyword",
        )
        .fail(),
        _ => Ok(name.map(|name| name.text.clone())),
    }
}

/// The items that make `unit` available as the static `__MODULE`. `runtime` is the path of the runtime crate, and
/// `hooks` the paths of the Rust functions behind its operators. A module with mistakes gets no native code.
pub fn compiled_module(
    unit: &Unit,
    runtime: &str,
    hooks: &[String],
    is_sound: bool,
    code: &mut Code,
) -> Result<(), Error> {
    code.line("#[doc(hidden)]");
    code.line(format!("pub static __MODULE: {runtime}::native::Compiled = {runtime}::native::Compiled::new(__LISTING, __native::ENTRIES, &[{}]);", hooks.join(", ")));
    code.line(format!(
        "const __LISTING: &str = {};",
        string(&unit.listing())
    ));
    let native = if is_sound {
        native_items(unit)?.to_string()
    } else {
        "pub(super) static ENTRIES: &[(u16, Entry)] = &[];".into()
    };
    code.open("mod __native {");
    code.line(format!(
        "use {}{runtime}::native::*;",
        if runtime.starts_with("::") {
            ""
        } else {
            "super::"
        }
    ));
    code.lines(&native);
    code.close("}");
    Ok(())
}

/// The `main.rs` of an executable that performs the script in `script.bin` with these modules.
pub fn executable(units: &[&Unit], has_reductions: bool) -> Result<String, Error> {
    let mut code = Code::default();
    code.line("#![forbid(unsafe_code)]");
    code.line("#![allow(warnings)]");
    for (index, unit) in units.iter().enumerate() {
        code.line("");
        code.line(text::comment(unit.signature().name()));
        code.open(format!("mod module_{index} {{"));
        compiled_module(unit, "::trim_runtime", &[], true, &mut code)?;
        code.close("}");
    }
    let modules: Vec<String> = (0..units.len())
        .map(|index| format!("&module_{index}::__MODULE"))
        .collect();
    code.line("");
    code.open("fn main() -> std::process::ExitCode {");
    code.line(format!(
        "::trim_runtime::script::main(&[{}], include_bytes!(\"script.bin\"), {has_reductions})",
        modules.join(", ")
    ));
    code.close("}");
    Ok(code.finish())
}

/// The items of an executable's `main.rs`, which performs the script in `script.bin`.
pub fn executable_items(
    units: &[&Unit],
    has_reductions: bool,
) -> Result<proc_macro2::TokenStream, Error> {
    let text = executable(units, has_reductions)?;
    Ok(text.parse().expect("the text is made of Rust tokens"))
}
