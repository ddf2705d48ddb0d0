//! The lowered form as Rust. This only prints: every decision has been taken by `lower`.
//!
//! The code is safe, so the borrow checker verifies ownership a second time.

mod control;
mod expressions;
mod function;
mod locals;
mod statements;
mod symbols;

use proc_macro2::{Literal, TokenStream};
use quote::quote;
use trim_code::lowered::{FunctionId, Program};
use trim_core::error::Error;
use trim_core::parser::describe_rank;
use trim_core::signature::Signature;

use self::function::Printer;
use self::symbols::Symbols;
use crate::unit::Unit;

/// A longer remark is cut short.
const MAX_NOTE: usize = 300;

/// The items of a Rust module that holds the native code of `unit`, and `ENTRIES`, its table.
///
/// The module must import `trim_runtime::compiled::native::*`. This fails only for a listing
/// that no compiler wrote.
pub fn native_items(unit: &Unit) -> Result<TokenStream, Error> {
    Ok(items(unit.signature(), &*unit.lowered()?))
}

/// Tokens cannot hold a comment, so a remark is a macro that expands to nothing.
fn note(text: &str) -> TokenStream {
    let text = Literal::string(&text.chars().take(MAX_NOTE).collect::<String>());
    quote!(note!(#text);)
}

fn items(signature: &Signature, program: &Program) -> TokenStream {
    let mut symbols = Symbols::new(signature, program);
    let mut functions = TokenStream::new();
    let mut previous = None;
    for (index, function) in program.functions.iter().enumerate() {
        if previous.replace(function.op) != Some(function.op) {
            let rank = &signature.op(function.op).ranks[0];
            functions.extend(note(&describe_rank(signature, function.op, rank)));
        }
        functions.extend(Printer::new(&mut symbols, program, FunctionId(index)).function());
    }
    let entries: Vec<TokenStream> = program
        .entries
        .iter()
        .map(|entry| {
            let op = symbols.op(entry.op);
            let function = symbols.function(entry.function);
            quote!((#op, #function))
        })
        .collect();
    let note_macro = previous.map(|_| quote! { macro_rules! note { ($text:literal) => {}; } });
    let constants = symbols.definitions();
    quote! {
        #note_macro
        #constants
        pub(super) static ENTRIES: &[(u16, Entry)] = &[#(#entries),*];
        #functions
    }
}
