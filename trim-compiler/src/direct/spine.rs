//! Building the constructors at the top of a term.
//!
//! All that may give up comes first: literals, calls and copies. Only then are variables taken and
//! put together, so an attempt that ends has not left a hole in the user's value.

use proc_macro2::TokenStream;
use quote::quote;
use trim_core::signature::{Builtin, Expr};

use super::Written;
use super::model::{Builds, content, is_scalar, list_depth};
use super::operand::{Operand, mismatch};
use super::printer::Function;
use super::terms::{Equation, as_variable, growable};
use super::types::Case;
use crate::derived::Shape;

/// A term as constructors over other terms.
struct Spine<'e> {
    /// The type that its user asks for.
    wanted: Shape,
    top: Top<'e>,
}

enum Top<'e> {
    /// The leaf with this index.
    Leaf(usize),
    Constructor {
        term: &'e Expr,
        builds: Builds,
        /// The type that it is built as.
        shape: Shape,
        args: Vec<Spine<'e>>,
    },
}

/// A part of a term that has no constructor on top.
struct Leaf<'e> {
    term: &'e Expr,
    wanted: Shape,
    /// The variable that holds it, once it is computed.
    value: Option<TokenStream>,
}

/// When a leaf is computed.
#[derive(Clone, Copy, PartialEq)]
enum Turn {
    Literals,
    Calls,
    Copies,
    Takes,
}

impl Equation<'_, '_> {
    /// Computes a term as a value of the type `wanted`, and returns the variable that holds it.
    pub(super) fn value(&mut self, term: &Expr, wanted: &Shape) -> Written<TokenStream> {
        let mut leaves = Vec::new();
        let spine = self.spine(term, wanted, &mut leaves)?;
        for turn in [Turn::Literals, Turn::Calls, Turn::Copies, Turn::Takes] {
            for leaf in leaves.iter_mut().filter(|leaf| leaf.value.is_none()) {
                if self.turn(leaf) == turn {
                    leaf.value = Some(self.leaf(leaf.term, &leaf.wanted)?);
                }
            }
        }
        if matches!(spine.top, Top::Constructor { .. }) && self.is_result(term, &self.rule.rhs) {
            self.drop_husks();
        }
        self.assemble(&spine, &leaves)
    }

    /// Whether `term` is `whole`, or one of its branches.
    fn is_result(&self, term: &Expr, whole: &Expr) -> bool {
        std::ptr::eq(term, whole)
            || self.top_builtin(whole) == Some(Builtin::If)
                && whole.args()[1..]
                    .iter()
                    .any(|branch| self.is_result(term, branch))
    }

    fn drop_husks(&mut self) {
        for Operand { place, shape, .. } in &self.husks {
            if let Shape::Derived(index) = shape {
                let blank = self.printer.name(Function::Blank(*index));
                self.printer.emit(quote!(#place = #blank(&#place);));
            }
        }
    }

    fn turn(&self, leaf: &Leaf<'_>) -> Turn {
        let is_literal = is_scalar(leaf.wanted.pointee());
        let is_text = matches!(leaf.wanted.pointee(), Shape::Text(_));
        match as_variable(leaf.term) {
            None if is_literal => Turn::Literals,
            None => Turn::Calls,
            Some(_) if is_literal && !is_text => Turn::Literals,
            Some(variable) if self.takes(variable) => Turn::Takes,
            Some(_) => Turn::Copies,
        }
    }

    fn leaf(&mut self, term: &Expr, wanted: &Shape) -> Written<TokenStream> {
        if self.top_builtin(term) == Some(Builtin::If) {
            return self.conditional(term.args(), |this, branch| this.value(branch, wanted));
        }
        let operand = self.operand(term)?;
        let value = self.printer.own(&operand, wanted)?;
        Ok(self.printer.bind(&value))
    }

    fn spine<'e>(
        &self,
        term: &'e Expr,
        wanted: &Shape,
        leaves: &mut Vec<Leaf<'e>>,
    ) -> Written<Spine<'e>> {
        let Some(builds) = self.builds(term) else {
            leaves.push(Leaf {
                term,
                wanted: wanted.clone(),
                value: None,
            });
            return Ok(Spine {
                wanted: wanted.clone(),
                top: Top::Leaf(leaves.len() - 1),
            });
        };
        // A list, an option or a tuple is built at once as the type that is wanted.
        let mut shape = self.shape(term)?;
        let mut within = wanted.pointee();
        while list_depth(within) > list_depth(&shape) {
            within = within.children()[0].pointee();
        }
        if list_depth(within) == list_depth(&shape) && !shape.children().is_empty() {
            shape = growable(within);
        }
        let mut args = Vec::new();
        for (place, arg) in term.args().iter().enumerate() {
            let part = match (builds, &shape) {
                (Builds::Variant { owner, variant }, _) => {
                    content(&self.printer.fields(Case { owner, variant })[place])
                }
                (Builds::Join, Shape::List(_, item))
                    if list_depth(&self.shape(arg)?) < list_depth(&shape) =>
                {
                    item
                }
                (Builds::Join | Builds::Brackets, Shape::List(..)) => &shape,
                (Builds::Some, Shape::Option(inner)) => inner,
                (Builds::Tuple, Shape::Tuple(parts)) if place < parts.len() => &parts[place],
                _ => return mismatch(),
            };
            args.push(self.spine(arg, part, leaves)?);
        }
        let top = Top::Constructor {
            term,
            builds,
            shape,
            args,
        };
        Ok(Spine {
            wanted: wanted.clone(),
            top,
        })
    }

    fn assemble(&mut self, spine: &Spine<'_>, leaves: &[Leaf<'_>]) -> Written<TokenStream> {
        let (term, builds, shape, args) = match &spine.top {
            Top::Leaf(index) => {
                return Ok(leaves[*index].value.clone().expect("it has had its turn"));
            }
            Top::Constructor {
                term,
                builds,
                shape,
                args,
            } => (term, builds, shape, args),
        };
        let values = args.iter().map(|arg| self.assemble(arg, leaves));
        let values = values.collect::<Written<Vec<_>>>()?;
        let built = match *builds {
            Builds::Variant { owner, variant } => {
                self.require_ranks(term, args, &values)?;
                self.printer.construct(Case { owner, variant }, &values)
            }
            Builds::Join | Builds::Nil => self.join(term, shape, args, &values),
            Builds::Brackets => quote!(#(#values)*),
            Builds::None => quote!(None),
            Builds::Some => quote!(Some(#(#values)*)),
            Builds::Tuple => quote!((#(#values),*)),
        };
        let (local, named) = (self.printer.local("value"), self.printer.type_of(shape));
        self.printer.emit(quote!(let mut #local: #named = #built;));
        // A constructor's own right side may hold redexes, but nothing may be decided on them.
        let is_decided_on = !(self.printer.guards_redex && self.may_take);
        if is_decided_on && term.op().is_some_and(|op| !self.model.rules(op).is_empty()) {
            self.printer.emit(quote!(attempt.check()?;));
        }
        if *shape == spine.wanted {
            return Ok(quote!(#local));
        }
        let converted = self.printer.own(
            &Operand::owned(quote!(#local), shape.clone()),
            &spine.wanted,
        )?;
        Ok(self.printer.bind(&converted))
    }

    /// Gives up on arguments of the right type that lack their sort, as -1 does for `Nat`.
    fn require_ranks(
        &mut self,
        term: &Expr,
        args: &[Spine<'_>],
        values: &[TokenStream],
    ) -> Written<()> {
        let op = term.op().expect("it has a constructor on top");
        let sorts = &self.model.signature.op(op).ranks[0].args;
        for ((arg, value), &sort) in args.iter().zip(values).zip(sorts) {
            let operand = Operand::owned(value.clone(), arg.wanted.clone());
            if let Some(test) = self.sort_test(&operand, sort)? {
                self.printer.emit(quote!(require(#test)?;));
            }
        }
        Ok(())
    }

    /// A `Vec` of items and runs. It is the first run, if there is one, with the others added.
    fn join(
        &mut self,
        term: &Expr,
        shape: &Shape,
        args: &[Spine<'_>],
        values: &[TokenStream],
    ) -> TokenStream {
        let is_run = |arg: &Spine<'_>| arg.wanted == *shape;
        let first = args.iter().position(is_run).unwrap_or(args.len());
        let (list, front) = (self.printer.local("list"), &values[..first]);
        let mut code = match values.get(first) {
            None => quote!(let mut #list = Vec::from([#(#front),*]);),
            Some(run) if front.is_empty() => quote!(let mut #list = #run;),
            Some(run) => quote!(let mut #list = attempt.prepend([#(#front),*], #run);),
        };
        for (arg, value) in args.iter().zip(values).skip(first + 1) {
            code.extend(if is_run(arg) {
                quote!(attempt.append(&mut #list, #value);)
            } else {
                quote!(#list.push(#value);)
            });
        }
        // What replaces a window is rewritten as a part of the whole list.
        let is_window =
            std::ptr::eq(term, &raw const self.rule.rhs) && term.op() == Some(self.rule.op);
        if !is_window && args.len() > 1 {
            code.extend(
                self.printer
                    .rewrite_list(&quote!(#list), &shape.children()[0]),
            );
        }
        quote!({ #code #list })
    }
}
