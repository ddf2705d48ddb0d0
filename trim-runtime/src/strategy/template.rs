//! Building instances of right sides and conditions, in which the subterms that every engine
//! evaluates once are one term.

use std::ptr;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use trim_code::sharing::repeated_subterms;
use trim_core::literal::Literal;
use trim_core::signature::{Expr, OpId, Signature, SortId, retract_sorts};

use super::condition::Bindings;
use crate::heap::{Ref, Val};
use crate::machine::Machine;

/// One operation on a stack of terms.
enum Token<'r> {
    Variable(usize),
    Literal(&'r Literal),
    RedexSort(SortId),
    Build {
        op: OpId,
        count: usize,
    },
    /// Keeps a copy of the top term, as the next shared one.
    Keep,
    Recall(usize),
}

/// Expressions in postfix order, each compiled when first needed.
#[derive(Default)]
pub(super) struct Templates<'h>(FxHashMap<*const Expr, Vec<Token<'h>>>);

impl<'h> Templates<'h> {
    /// The instance of `expr` for a match with `redex`.
    pub(super) fn instantiate(
        &mut self,
        machine: &mut Machine<'h>,
        expr: &'h Expr,
        bindings: &Bindings<'_, 'h>,
        redex: Ref<'_, 'h>,
    ) -> Val<'h> {
        let tokens = self
            .0
            .entry(ptr::from_ref(expr))
            .or_insert_with(|| compile(machine.signature, expr));
        let mut stack: SmallVec<[Val<'h>; 8]> = SmallVec::new();
        let mut shared: Vec<Val<'h>> = Vec::new();
        for token in &*tokens {
            let term = match *token {
                Token::Variable(variable) => bindings.get(machine, variable),
                Token::Literal(literal) => machine.literal(literal),
                Token::RedexSort(from) => Val::int(retract_sorts(from, machine.sort_of(redex))),
                Token::Build { op, count } => {
                    let first = stack.len() - count;
                    let term = machine.build_unevaluated(op, &mut stack[first..]);
                    stack.truncate(first);
                    term
                }
                Token::Keep => {
                    shared.push(stack.last().expect("a term comes first").r().dup());
                    continue;
                }
                Token::Recall(index) => shared[index].r().dup(),
            };
            stack.push(term);
        }
        for term in shared {
            machine.release(term);
        }
        stack.pop().expect("the tokens spell one term")
    }
}

fn compile<'r>(signature: &'r Signature, expr: &'r Expr) -> Vec<Token<'r>> {
    let mut compiler = Compiler::default();
    for (class, occurrences) in repeated_subterms(signature, expr).into_iter().enumerate() {
        for occurrence in occurrences {
            compiler.classes.insert(ptr::from_ref(occurrence), class);
        }
    }
    compiler.add(expr);
    compiler.tokens
}

#[derive(Default)]
struct Compiler<'r> {
    tokens: Vec<Token<'r>>,
    /// For each occurrence of a shared subterm, the class of its equals.
    classes: FxHashMap<*const Expr, usize>,
    /// For each class that has been built, its number among the kept terms.
    kept: FxHashMap<usize, usize>,
}

impl<'r> Compiler<'r> {
    fn add(&mut self, expr: &'r Expr) {
        let class = self.classes.get(&ptr::from_ref(expr)).copied();
        if let Some(&index) = class.and_then(|class| self.kept.get(&class)) {
            self.tokens.push(Token::Recall(index));
            return;
        }
        for arg in expr.args() {
            self.add(arg);
        }
        self.tokens.push(match expr {
            Expr::Var(variable) => Token::Variable(*variable),
            Expr::Literal(literal) => Token::Literal(literal),
            Expr::RedexSort(from) => Token::RedexSort(*from),
            Expr::Apply(op, args) => Token::Build {
                op: *op,
                count: args.len(),
            },
        });
        if let Some(class) = class {
            self.kept.insert(class, self.kept.len());
            self.tokens.push(Token::Keep);
        }
    }
}
