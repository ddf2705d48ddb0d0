//! Blocks, branches and loops, in the shapes that a person would give them.
//!
//! A block's statements may be spliced into the block around it. That hides no variable in use,
//! because `Locals` never gives out a name that is in scope.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use trim_code::lowered::{Arm, Invocation, Key, Label, Operand, Register, Step, Type};

use super::function::Printer;
use super::statements::tuple;

/// Where a step or a block stands in its function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Position {
    /// Its value is the function's, so it needs no `return`.
    Tail,
    /// Anywhere else.
    Inner,
}

impl Position {
    /// Returns `value` from the function.
    fn give(self, value: TokenStream) -> TokenStream {
        match self {
            Self::Tail => value,
            Self::Inner => quote!(return #value;),
        }
    }

    /// The position of a step of a block in this position, given the steps after it.
    fn before(self, rest: &[Step]) -> Self {
        if rest.is_empty() { self } else { Self::Inner }
    }
}

fn ends_in_jump(steps: &[Step]) -> bool {
    matches!(
        steps.last(),
        Some(Step::Break(_) | Step::Continue(_) | Step::Return(_) | Step::TailCall { .. })
    )
}

/// The two blocks of a step that is a plain `if` in Rust.
fn two_ways(step: &Step) -> Option<(&[Step], &[Step])> {
    match step {
        Step::If {
            then, otherwise, ..
        } => Some((then, otherwise)),
        Step::Switch {
            arms, otherwise, ..
        } if arms.len() == 1 => Some((&arms[0].body, otherwise)),
        _ => None,
    }
}

impl Printer<'_, '_> {
    /// The statements of a block, without its braces.
    pub(super) fn block(&mut self, steps: &[Step], position: Position) -> TokenStream {
        let depth = self.locals.depth();
        let mut statements = TokenStream::new();
        let mut rest = steps;
        while let [step, later @ ..] = rest {
            if let Some(statement) = self.pair(rest, position) {
                statements.extend(statement);
                rest = &rest[2..];
            } else {
                statements.extend(self.step(step, position.before(later)));
                rest = later;
            }
        }
        self.locals.leave(depth);
        statements
    }

    /// One statement for the first two steps, if the second only passes on the first one's value.
    fn pair(&mut self, steps: &[Step], position: Position) -> Option<TokenStream> {
        if let Some((call, register)) = self.usage.update(self.function, steps) {
            return Some(self.update(register, call));
        }
        let [step, Step::Return(Operand::Register(result))] = steps else {
            return None;
        };
        if self.function.type_of(*result) != Type::Owned {
            return None;
        }
        let mut statements = TokenStream::new();
        let value = match step {
            Step::Plug { to, partial, value } if to == result => {
                statements = self.plug(value);
                self.locals.register(*partial).into_token_stream()
            }
            _ => self.value_of(step, *result)?,
        };
        statements.extend(position.give(value));
        Some(statements)
    }

    fn step(&mut self, step: &Step, position: Position) -> TokenStream {
        if let Some((_, otherwise)) = two_ways(step) {
            return self.if_else(step, otherwise, position);
        }
        match step {
            Step::IfSome {
                call,
                results,
                then,
                otherwise,
            } => self.if_some(call, results, then, otherwise, position),
            Step::Switch {
                term,
                arms,
                otherwise,
            } => self.switch(term, arms, otherwise, position),
            Step::Block { label, body } if !self.usage.is_targeted(*label) => {
                self.block(body, position)
            }
            Step::Block { label, body } => self.labelled(*label, &quote!(), body),
            Step::Loop { label, body } => self.labelled(*label, &quote!(loop), body),
            Step::Break(label) => {
                let label = self.locals.label(*label);
                quote!(break #label;)
            }
            Step::Continue(label) => {
                let label = self.locals.label(*label);
                quote!(continue #label;)
            }
            Step::TailCall { callee, args } => position.give(self.call(*callee, args)),
            Step::Return(value) => position.give(self.value(value, Type::Owned)),
            _ => self.statement(step),
        }
    }

    /// A step with [`two_ways`]. Nested ones without an `else` make one condition.
    fn if_else(&mut self, mut step: &Step, otherwise: &[Step], position: Position) -> TokenStream {
        let mut conditions = vec![self.condition(step)];
        let (mut then, _) = two_ways(step).expect("the caller has checked it");
        while let ([inner], []) = (then, otherwise)
            && let Some((inner_then, [])) = two_ways(inner)
        {
            conditions.push(self.condition(inner));
            (step, then) = (inner, inner_then);
        }
        let body = match step {
            Step::Switch { term, arms, .. } => self.arm(term, &arms[0], position),
            _ => self.block(then, position),
        };
        let otherwise = self.otherwise(then, otherwise, position);
        quote!(if #(#conditions)&&* { #body } #otherwise)
    }

    /// When a step with [`two_ways`] takes the first.
    fn condition(&mut self, step: &Step) -> TokenStream {
        let (term, arms) = match step {
            Step::If { test, .. } => return self.test(test),
            Step::Switch { term, arms, .. } => (term, arms),
            _ => unreachable!("no other step has two ways"),
        };
        let key = arms[0].key;
        let subject = self.subject(term, key);
        let pattern = self.key(key);
        match key {
            Key::Tag(op) if self.symbols.signature.layout(op).packs => {
                quote!(matches!(#subject, #pattern))
            }
            _ => quote!(#subject == #pattern),
        }
    }

    fn if_some(
        &mut self,
        call: &Invocation,
        results: &[Register],
        then: &[Step],
        otherwise: &[Step],
        position: Position,
    ) -> TokenStream {
        let call = self.invocation(call);
        let is_used = results.iter().any(|&result| self.usage.is_read(result));
        if !is_used && then.is_empty() {
            let otherwise = self.block(otherwise, position);
            return quote!(if #call.is_none() { #otherwise });
        }
        let depth = self.locals.depth();
        let results = tuple(&self.patterns(results));
        let body = self.block(then, position);
        self.locals.leave(depth);
        let is_early_exit = ends_in_jump(otherwise) && otherwise.len() <= then.len().max(1);
        if is_used && is_early_exit {
            let exit = self.block(otherwise, Position::Inner);
            return quote!(let Some(#results) = #call else { #exit }; #body);
        }
        let otherwise = self.otherwise(then, otherwise, position);
        if is_used {
            quote!(if let Some(#results) = #call { #body } #otherwise)
        } else {
            quote!(if #call.is_some() { #body } #otherwise)
        }
    }

    /// What follows the block `then` of an `if`. After a jump it needs no `else`.
    fn otherwise(&mut self, then: &[Step], steps: &[Step], position: Position) -> TokenStream {
        let block = self.block(steps, position);
        if steps.is_empty() || (position == Position::Inner && ends_in_jump(then)) {
            block
        } else {
            quote!(else { #block })
        }
    }

    fn labelled(&mut self, label: Label, keyword: &TokenStream, body: &[Step]) -> TokenStream {
        let depth = self.locals.depth();
        let heading = self.usage.is_targeted(label).then(|| {
            let stem = self.function.labels[label.0];
            self.locals.define_label(label, stem);
            let label = self.locals.label(label);
            quote!(#label:)
        });
        let body = self.block(body, Position::Inner);
        self.locals.leave(depth);
        quote!(#heading #keyword { #body })
    }

    fn switch(
        &mut self,
        term: &Operand,
        arms: &[Arm],
        otherwise: &[Step],
        position: Position,
    ) -> TokenStream {
        let Some(first) = arms.first() else {
            return self.block(otherwise, position);
        };
        let subject = self.subject(term, first.key);
        let mut printed = TokenStream::new();
        for arm in arms {
            let pattern = self.key(arm.key);
            let body = self.arm(term, arm, position);
            printed.extend(quote!(#pattern => { #body }));
        }
        let otherwise = self.block(otherwise, position);
        quote!(match #subject { #printed _ => { #otherwise } })
    }

    /// What a switch compares with keys like this one.
    fn subject(&mut self, term: &Operand, key: Key) -> TokenStream {
        let loan = self.value(term, Type::Borrowed);
        match key {
            Key::Tag(_) => quote!(#loan.tag()),
            Key::Word(_) => quote!(#loan.word()),
        }
    }

    fn key(&mut self, key: Key) -> TokenStream {
        match key {
            Key::Tag(op) => self.symbols.tag_pattern(op),
            Key::Word(word) => self.symbols.word(word).into_token_stream(),
        }
    }

    /// Fields that are read under their tag are read with it, which spares the test for a cell.
    fn arm(&mut self, subject: &Operand, arm: &Arm, position: Position) -> TokenStream {
        match (arm.key, &arm.body[..]) {
            (Key::Tag(op), [Step::Read { term, fields }, rest @ ..])
                if *subject == Operand::Register(*term)
                    && !self.symbols.signature.layout(op).packs =>
            {
                let depth = self.locals.depth();
                let term = self.register(*term, Type::Borrowed);
                let tag = self.symbols.tag(op);
                let fields = self.patterns(fields);
                let rest = self.block(rest, position);
                self.locals.leave(depth);
                quote!(let [#(#fields),*] = #term.args_of(#tag); #rest)
            }
            (_, body) => self.block(body, position),
        }
    }
}
