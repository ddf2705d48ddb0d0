//! Direct code: equations as Rust that matches on a program's own types, with no heap between.
//!
//! It exists for modules whose equations are free, lists aside. It is an attempt that may give up,
//! and the heap's engines then take over, so it never has to represent a stuck term or a big number.
//! Every value that it holds is therefore made of constructors and literals only.
//!
//! | File | Job |
//! |---|---|
//! | `model` | The Rust type of each sort, and what each operator builds |
//! | `own_sorts` | Types for the sorts that the module itself declares |
//! | `operand` | Values in generated code, and copying, taking and converting them |
//! | `printer` | The functions that are needed, and the one at hand |
//! | `types`, `equality` | The functions over a type: traversals and copies, and comparisons |
//! | `operators` | The functions for the equations of a constructor or a helper |
//! | `windows` | Equations that replace neighbours in a list, as one sweep over it |
//! | `patterns`, `conditions`, `results` | The three parts of an equation |
//! | `terms`, `spine`, `calls`, `builtins`, `hooks` | The terms within those |

mod builtins;
mod calls;
mod conditions;
mod equality;
mod hooks;
mod model;
mod operand;
mod operators;
mod own_sorts;
mod patterns;
mod printer;
mod results;
mod spine;
mod terms;
mod types;
mod windows;

use proc_macro2::{Literal, Span, TokenStream};
use quote::quote;

use self::model::Model;
use self::printer::{Function, Printer};
use crate::derived::{Binding, DerivedType};
use crate::modules::{Database, RustItem};
use crate::rust::Linkage;
use crate::unit::Unit;

/// A module that imports derived types, and how the place of its macro names things.
pub struct Request<'a> {
    /// The declarations.
    pub database: &'a Database,
    /// Which hooks come from other invocations.
    pub linkage: &'a Linkage,
    /// Where rustc's errors about a Rust function are to point.
    pub span_of: &'a dyn Fn(&RustItem) -> Span,
    /// The module.
    pub unit: &'a Unit,
    /// All derived types.
    pub types: &'a [DerivedType],
    /// The path of each, if it has one there.
    pub paths: &'a [Option<TokenStream>],
    /// Those of the module.
    pub binding: &'a Binding,
    /// The path of the runtime crate.
    pub runtime: TokenStream,
    /// The path of the module's marker type.
    pub marker: TokenStream,
}

/// Why some code is not written.
enum Obstacle {
    /// The pattern at hand matches no value, so its equation is left out.
    NeverMatches,
    /// Direct code cannot do this, so the module gets none.
    Unsupported(String),
}

type Written<T> = Result<T, Obstacle>;

fn unsupported<T>(what: impl Into<String>) -> Written<T> {
    Err(Obstacle::Unsupported(what.into()))
}

/// An item that gives the module's marker direct code for each of its types, or the reason why the
/// module can have none.
pub fn direct_item(request: &Request<'_>) -> Result<TokenStream, String> {
    item(request).map_err(|obstacle| match obstacle {
        Obstacle::Unsupported(reason) => reason,
        Obstacle::NeverMatches => unreachable!("an equation deals with its own patterns"),
    })
}

fn item(request: &Request<'_>) -> Written<TokenStream> {
    let model = Model::new(request)?;
    let mut printer = Printer::new(&model);
    let bound = request.binding.types.iter().map(|bound| bound.index);
    for index in bound.clone() {
        printer.name(Function::Normal(index));
    }
    printer.write_pending()?;

    let Request {
        runtime, marker, ..
    } = request;
    let (mut aliases, mut entries) = (TokenStream::new(), TokenStream::new());
    for index in bound {
        let (name, path) = (model.type_name(index), &request.paths[index]);
        aliases.extend(quote!(type #name = #path;));
        let id = Literal::u64_unsuffixed(request.types[index].id);
        let normal = printer.name(Function::Normal(index));
        let in_place = if printer.may_tear {
            quote!(None)
        } else {
            let in_place = printer.name(Function::InPlace(index));
            quote!(Some(#in_place))
        };
        entries.extend(quote! {
            impl Rewrites<#id> for __Marker {
                const ENTRIES: Entries = &Direct { normal: #normal, in_place: #in_place };
            }
        });
    }
    printer.write_pending()?;

    let own_types = printer.own_types();
    let Printer { items, hooks, .. } = printer;
    // The outer block sees the user's names, and the inner one hides them.
    Ok(quote! {
        // One shape of code serves every type and equation, so some of it is idle in any of them.
        #[allow(unused, unused_qualifications, unused_comparisons, irrefutable_let_patterns, non_camel_case_types, non_local_definitions)]
        #[allow(clippy::all, clippy::pedantic, clippy::restriction, clippy::nursery)]
        const _: () = {
            use #runtime::derived::direct::prelude as __direct;
            use #runtime::compiled::hooks as __hooks;
            type __Marker = #marker;
            #aliases
            #hooks

            const _: () = {
                use #runtime::derived::direct::prelude::*;
                #own_types
                #entries
                #items
            };
        };
    })
}
