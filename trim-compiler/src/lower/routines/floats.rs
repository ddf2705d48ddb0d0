//! Finding formulas: nested operations on floats, and calls of small functions that are no more
//! than that.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use trim_code::rule::Rule;
use trim_code::sharing::Sharing;
use trim_core::literal::Literal;
use trim_core::signature::Builtin::{
    Abs, Acos, Add, Angle, Asin, AtLeast, AtMost, Atan, Ceiling, Cos, Divide, Exp, Floor, Greater,
    Less, Log, Max, Min, Multiply, Negate, Power, Remainder, Sin, Sqrt, Subtract, Tan,
};
use trim_core::signature::{Expr, OpId, Role, Signature};

use crate::lower::Effort;
use crate::lower::formula::{Formula, Symbol, Value, ValueId};
use crate::lower::right_sides::RuleBases;

/// The symbols of a function that is unfolded, with those that it calls.
const MAX_FUNCTION: usize = 128;
/// How deeply such functions may call each other.
const MAX_NESTING: usize = 8;
/// The values of a formula, and the symbols of its result.
const MAX_FORMULA: usize = 512;

/// Whether `op` is arithmetic on floats or a comparison of them, with nothing else to it.
fn takes_floats(signature: &Signature, op: OpId) -> bool {
    let operator = signature.op(op);
    let is_known = operator.builtin.is_some_and(|builtin| {
        matches!(builtin, Add | Subtract | Multiply | Divide | Remainder)
            || matches!(builtin, Negate | Exp | Log | Sqrt | Abs | Sin | Cos | Atan)
            || matches!(
                builtin,
                Tan | Asin | Acos | Floor | Ceiling | Min | Max | Power | Angle
            )
            || matches!(builtin, Less | AtMost | Greater | AtLeast)
    });
    is_known
        && signature.is_float_sort(operator.ranks[0].args[0])
        && signature.layout(op).eager
        && !operator.memo
        && !operator.assoc
}

/// Whether a term of `op` is just a cell of evaluated arguments.
fn is_record(signature: &Signature, op: OpId) -> bool {
    let layout = signature.layout(op);
    signature.op(op).is_constructor() && layout.plain && layout.eager && layout.arity > 0
}

/// A function of one equation, which takes records apart, computes, and makes records.
struct Unfolding<'a> {
    rule: &'a Rule,
    size: usize,
}

/// What may be part of a formula in one module.
pub(super) struct Formulas<'a> {
    signature: &'a Signature,
    functions: FxHashMap<OpId, Unfolding<'a>>,
}

impl<'a> Formulas<'a> {
    pub(super) fn new(signature: &'a Signature, bases: &RuleBases<'a>, effort: Effort) -> Self {
        let mut formulas = Self {
            signature,
            functions: FxHashMap::default(),
        };
        if effort == Effort::Plain || signature.role(Role::Float).is_none() {
            return formulas;
        }
        let mut candidates = Vec::new();
        for (op, operator) in signature.operators() {
            if let [rule] = bases.of(op)
                && operator.arity() > 0
                && bases.is_function(op)
                && rule.is_certain(signature)
                && rule.left_parts().all(|part| match part {
                    Expr::Var(_) => true,
                    _ => part.op().is_some_and(|op| is_record(signature, op)),
                })
            {
                candidates.push(rule);
            }
        }
        for _ in 0..MAX_NESTING {
            let unfoldings = candidates.iter().filter_map(|&rule| {
                let size = formulas.unfolded_size(bases, rule)?;
                Some((rule.op, Unfolding { rule, size }))
            });
            formulas.functions = unfoldings.collect();
        }
        formulas
    }

    fn unfolded_size(&self, bases: &RuleBases<'_>, rule: &Rule) -> Option<usize> {
        let signature = self.signature;
        let is_named_literal = |op: OpId| match bases.of(op) {
            [only] => matches!(only.rhs, Expr::Literal(_)) && only.condition.is_empty(),
            _ => false,
        };
        let mut size = rule.left_parts().count();
        for part in rule.rhs.parts() {
            size += match *part {
                Expr::Var(_) | Expr::Literal(_) => 1,
                Expr::Apply(op, _) if part.args().is_empty() => {
                    let is_datum = signature.op(op).is_constructor()
                        || bases.is_function(op) && is_named_literal(op);
                    is_datum.then_some(1)?
                }
                Expr::Apply(op, _) if takes_floats(signature, op) || is_record(signature, op) => 1,
                Expr::Apply(op, _) => self.functions.get(&op)?.size,
                Expr::RedexSort(_) => return None,
            };
        }
        (size <= MAX_FUNCTION).then_some(size)
    }

    fn computes(&self, expr: &Expr) -> bool {
        let op = expr.op();
        op.is_some_and(|op| takes_floats(self.signature, op) || self.functions.contains_key(&op))
    }

    /// The computations that `expr` has more than once, so that their results must be kept.
    pub(super) fn repeated(&self, expr: &Expr) -> FxHashSet<Expr> {
        let mut seen = FxHashSet::default();
        let mut repeated = FxHashSet::default();
        let mut pending = vec![expr];
        while let Some(part) = pending.pop() {
            if self.computes(part) && !seen.insert(part) {
                repeated.insert(part.clone());
            } else {
                pending.extend(part.args());
            }
        }
        repeated
    }

    /// The formula at the top of `expr` and its leaves, if it saves a cell. The subterms for which
    /// `is_kept` holds are leaves.
    pub(super) fn find<'e>(
        &self,
        expr: &'e Expr,
        is_kept: &dyn Fn(&Expr) -> bool,
    ) -> Option<(Formula, Vec<&'e Expr>)>
    where
        'a: 'e,
    {
        if !self.computes(expr) || self.signature.is_impure(expr) {
            return None;
        }
        let mut builder = Builder {
            formulas: self,
            is_kept,
            values: IndexSet::default(),
            leaves: Vec::new(),
            written: Vec::new(),
            rewrites: 0,
        };
        let result = builder.written_application(expr)?;
        builder.finish(result)
    }
}

struct Builder<'f, 'e> {
    formulas: &'f Formulas<'e>,
    is_kept: &'f dyn Fn(&Expr) -> bool,
    values: IndexSet<Value, FxBuildHasher>,
    leaves: Vec<&'e Expr>,
    written: Vec<Symbol>,
    rewrites: u64,
}

/// The value of each variable of a rule, and of each part of its right side that is done.
type Known<'e> = FxHashMap<&'e Expr, ValueId>;

impl<'e> Builder<'_, 'e> {
    fn add(&mut self, value: Value) -> Option<ValueId> {
        // An infinite operand would send every evaluation the long way round.
        let is_infinite =
            matches!(value, Value::Literal(bits) if f64::from_bits(bits).is_infinite());
        (self.values.len() < MAX_FORMULA && !is_infinite).then(|| self.values.insert_full(value).0)
    }

    fn leaf(&mut self, expr: &'e Expr) -> usize {
        let is_shared = Sharing::of(self.formulas.signature, expr) == Sharing::Shared;
        let known = self.leaves.iter().position(|&it| is_shared && it == expr);
        known.unwrap_or_else(|| {
            self.leaves.push(expr);
            self.leaves.len() - 1
        })
    }

    /// A part of the term as it is written.
    fn written(&mut self, expr: &'e Expr) -> Option<ValueId> {
        let signature = self.formulas.signature;
        if let Expr::Literal(literal @ Literal::Float(float)) = expr {
            let index = signature.literal_index(literal)?;
            self.written.push(Symbol::Literal(index));
            return self.add(Value::Literal(float.to_bits()));
        }
        let is_record = expr.op().is_some_and(|op| is_record(signature, op));
        if (is_record || self.formulas.computes(expr)) && !(self.is_kept)(expr) {
            return self.written_application(expr);
        }
        let leaf = self.leaf(expr);
        self.written.push(Symbol::Leaf(leaf));
        self.add(Value::Leaf(leaf))
    }

    fn written_application(&mut self, expr: &'e Expr) -> Option<ValueId> {
        let op = expr.op()?;
        let args = expr.args().iter().map(|arg| self.written(arg));
        let args: Vec<ValueId> = args.collect::<Option<_>>()?;
        self.written.push(Symbol::Apply(op, args.len()));
        self.apply(op, args)
    }

    fn apply(&mut self, op: OpId, args: Vec<ValueId>) -> Option<ValueId> {
        let signature = self.formulas.signature;
        if is_record(signature, op) {
            return self.add(Value::Record(op, args));
        }
        self.rewrites += 1;
        if let Some(&Unfolding { rule, .. }) = self.formulas.functions.get(&op) {
            let mut known = Known::default();
            self.bind(&rule.args, &args, &mut known)?;
            return self.unfolded(&rule.rhs, &mut known);
        }
        let is_other =
            |&arg: &ValueId| matches!(self.values[arg], Value::Record(..) | Value::Comparison(..));
        if args.iter().any(is_other) {
            None
        } else if signature.is_float_sort(signature.op(op).ranks[0].result) {
            self.add(Value::Arithmetic(op, args))
        } else {
            self.add(Value::Comparison(op, args))
        }
    }

    fn bind(
        &mut self,
        patterns: &'e [Expr],
        args: &[ValueId],
        known: &mut Known<'e>,
    ) -> Option<()> {
        for (pattern, &record) in patterns.iter().zip(args) {
            known.insert(pattern, record);
            let Expr::Apply(op, below) = pattern else {
                continue;
            };
            let fields = match &self.values[record] {
                Value::Record(top, fields) if top == op => fields.clone(),
                Value::Leaf(_) | Value::Field { .. } => {
                    let op = *op;
                    let fields = (0..below.len()).map(|place| Value::Field { record, op, place });
                    fields.map(|field| self.add(field)).collect::<Option<_>>()?
                }
                _ => return None,
            };
            self.bind(below, &fields, known)?;
        }
        Some(())
    }

    /// A part of the right side of a function.
    fn unfolded(&mut self, expr: &'e Expr, known: &mut Known<'e>) -> Option<ValueId> {
        if let Some(&value) = known.get(expr) {
            return Some(value);
        }
        let value = match expr {
            Expr::Literal(Literal::Float(float)) => self.add(Value::Literal(float.to_bits()))?,
            Expr::Apply(op, args) if !args.is_empty() => {
                let args = args.iter().map(|arg| self.unfolded(arg, known));
                let args = args.collect::<Option<_>>()?;
                self.apply(*op, args)?
            }
            _ => {
                let leaf = self.leaf(expr);
                self.add(Value::Leaf(leaf))?
            }
        };
        known.insert(expr, value);
        Some(value)
    }

    fn finish(self, result: ValueId) -> Option<(Formula, Vec<&'e Expr>)> {
        let mut sizes: Vec<usize> = Vec::new();
        for value in &self.values {
            sizes.push(match value {
                Value::Record(_, fields) => {
                    let below = fields.iter().map(|&field| sizes[field]);
                    below.fold(1, usize::saturating_add)
                }
                _ => 1,
            });
        }
        let is_computed = |it: &Value| matches!(it, Value::Arithmetic(..) | Value::Comparison(..));
        let symbols = self.written.iter();
        let cells = symbols.filter(|it| !matches!(it, Symbol::Leaf(_))).count();
        if cells < 2 || sizes[result] > MAX_FORMULA || !self.values.iter().any(is_computed) {
            return None;
        }
        let formula = Formula {
            values: self.values.into_iter().collect(),
            result,
            rewrites: self.rewrites,
            written: self.written,
        };
        Some((formula, self.leaves))
    }
}
