//! Reading the signature of a listing.

use rustc_hash::FxHashMap;

use super::words::Words;
use super::{FORMAT, ListingError};
use crate::instruction::{Program, Slot};
use crate::rule::{Equation, MAX_RULE_DEPTH};
use trim_core::literal::Literal;
use trim_core::signature::Expr;
use trim_core::signature::*;

type Read<T> = Result<T, ListingError>;

pub(super) struct Reader<'t> {
    pub words: Words<'t>,
    pub declared: Declarations,
    pub program: Program,
    sorts: FxHashMap<String, SortId>,
    operators: FxHashMap<String, OpId>,
    slots: FxHashMap<String, Slot>,
}

impl<'t> Reader<'t> {
    pub(super) fn new(words: Words<'t>) -> Self {
        Self {
            words,
            declared: Declarations::new("LISTING"),
            program: Program::default(),
            sorts: [("Universal".to_owned(), SortId::UNIVERSAL)]
                .into_iter()
                .collect(),
            operators: FxHashMap::default(),
            slots: FxHashMap::default(),
        }
    }

    /// Reads declarations up to the code, or without `equations` up to the list of equations.
    pub(super) fn header(&mut self, equations: bool) -> Read<()> {
        loop {
            let before = self.words;
            let Some(keyword) = self.words.peek()?.filter(|word| !word.quoted) else {
                return Ok(());
            };
            self.words.next("a declaration")?;
            match &*keyword.text {
                "format" if self.words.number::<usize>()? != FORMAT => {
                    return self.words.error(format!(
                        "this listing is in a later format than {FORMAT}, so it needs a later TRIM"
                    ));
                }
                "format" => {}
                "module" => self.declared.name = self.words.name()?,
                "sort" => self.sort_declaration()?,
                "subsort" => self.subsort()?,
                "op" => self.operator_declaration()?,
                "identity" => self.identity()?,
                "var" => {
                    let name = self.words.name()?;
                    self.words.expect(":")?;
                    let sort = self.sort()?;
                    self.declared.variables.push((name, sort));
                }
                "literal" => {
                    let literal = self.words.read("a literal", Literal::read_printed)?;
                    self.declared.literals.push(literal);
                }
                "equation" if equations => self.equation()?,
                _ => {
                    self.words = before;
                    return Ok(());
                }
            }
            if self
                .words
                .peek()?
                .is_some_and(|word| !word.starts_line && word.is("."))
            {
                self.words.expect(".")?;
            }
        }
    }

    /// A sort in a declaration. The paper's listings declare sorts by using them.
    fn new_or_known_sort(&mut self) -> Read<SortId> {
        let name = self.words.name()?;
        if let Some(&sort) = self.sorts.get(&name) {
            return Ok(sort);
        }
        if self.declared.sorts.len() >= MAX_SORTS {
            return self
                .words
                .error(format!("a module may have at most {MAX_SORTS} sorts"));
        }
        let sort = SortId(self.declared.sorts.len() as u16);
        self.sorts.insert(name.clone(), sort);
        self.declared.sorts.push(Sort {
            name,
            ..Sort::default()
        });
        Ok(sort)
    }

    pub(super) fn sort(&mut self) -> Read<SortId> {
        self.words
            .read("a declared sort", |name| self.sorts.get(name).copied())
    }

    pub(super) fn operator(&mut self) -> Read<OpId> {
        self.words.read("a declared operator", |name| {
            self.operators.get(name).copied()
        })
    }

    pub(super) fn slot(&mut self) -> Read<Slot> {
        let name = self.words.name()?;
        Ok(*self.slots.entry(name).or_insert_with_key(|name| {
            self.program.variables.push(name.clone());
            self.program.variables.len() - 1
        }))
    }

    fn sort_declaration(&mut self) -> Read<()> {
        let sort = self.new_or_known_sort()?;
        let sort = &mut self.declared.sorts[sort.index()];
        while self.words.line_goes_on()? {
            match &*self.words.name()? {
                "role" => sort.role = Some(self.words.read("a role", Role::from_word)?),
                "alias" => sort.aliases.push(self.words.name()?),
                "foreign" => sort.foreign = true,
                other => {
                    return self
                        .words
                        .error(format!("unknown sort attribute `{other}`"));
                }
            }
        }
        Ok(())
    }

    fn subsort(&mut self) -> Read<()> {
        let lower = self.new_or_known_sort()?;
        self.words.expect("<")?;
        let upper = self.new_or_known_sort()?;
        self.declared.subsorts.push((lower, upper));
        Ok(())
    }

    fn list<T>(&mut self, item: impl Fn(&mut Words<'t>) -> Read<T>) -> Read<Vec<T>> {
        self.words.expect("(")?;
        let mut items = Vec::new();
        while !self.words.accept(")")? {
            items.push(item(&mut self.words)?);
        }
        Ok(items)
    }

    fn operator_declaration(&mut self) -> Read<()> {
        let name = self.words.name()?;
        let known = self.operators.get(&name).copied();
        let mut operator = match known {
            Some(op) => std::mem::take(&mut self.declared.operators[op.index()]),
            None => Operator {
                form: Form::read(&name),
                ..Operator::default()
            },
        };
        let mut rank = Rank {
            precedence: operator.form.default_precedence(),
            ..Rank::default()
        };
        self.words.expect(":")?;
        while !self.words.accept("->")? {
            rank.args.push(self.new_or_known_sort()?);
        }
        rank.result = self.new_or_known_sort()?;
        while self.words.line_goes_on()? {
            self.attribute(&mut operator, &mut rank)?;
        }
        operator.ranks.push(rank);
        self.validate(&operator)?;
        let op = match operator.builtin {
            Some(Builtin::True | Builtin::False) if known.is_none() => {
                if operator.builtin.take() == Some(Builtin::True) {
                    OpId::TRUE
                } else {
                    OpId::FALSE
                }
            }
            _ => known.unwrap_or_else(|| {
                self.declared.operators.push(Operator::default());
                OpId(self.declared.operators.len() as u16 - 1)
            }),
        };
        self.declared.operators[op.index()] = operator;
        self.operators.insert(name, op);
        Ok(())
    }

    fn attribute(&mut self, operator: &mut Operator, rank: &mut Rank) -> Read<()> {
        match &*self.words.next("an attribute")?.text {
            "form" => operator.form = Form::read(&self.words.name()?),
            "prec" => rank.precedence = self.words.number()?,
            "gather" => {
                rank.gather = self.list(|words| words.read("`e`, `E` or `&`", Gather::from_word))?
            }
            "from" => rank.origin = self.words.name()?,
            "computed" => rank.computed = true,
            "assoc" => operator.assoc = true,
            "comm" => operator.comm = true,
            "memo" => operator.memo = true,
            "defined" => operator.defined = true,
            "yields" => operator.yields = true,
            "strat" => operator.strategy = Some(self.list(Words::number)?),
            "obj3" => operator.obj3_strategy = Some(self.list(Words::number)?),
            "builtin" => {
                operator.builtin = Some(
                    self.words
                        .read("a built-in operation", Builtin::from_word)?,
                )
            }
            "hook" => operator.hook = Some(self.words.number()?),
            other => {
                return self
                    .words
                    .error(format!("unknown operator attribute `{other}`"));
            }
        }
        Ok(())
    }

    fn validate(&self, operator: &Operator) -> Read<()> {
        let (arity, places) = (operator.arity(), operator.form.places());
        let mut strategies = operator.strategy.iter().chain(&operator.obj3_strategy);
        let fault = match operator.builtin {
            _ if self.declared.operators.len() >= MAX_OPERATORS => "there are too many operators",
            _ if arity > MAX_ARITY
                || operator.ranks.iter().any(|rank| rank.args.len() != arity) =>
            {
                "the number of arguments is wrong"
            }
            _ if places == operator.form.0.len() && places < 2 || places > 0 && places != arity => {
                "the form does not fit the arguments"
            }
            _ if (operator.assoc || operator.comm) && arity != 2 => {
                "only a binary operator can have axioms"
            }
            _ if operator
                .ranks
                .iter()
                .any(|rank| rank.precedence > MAX_PRECEDENCE) =>
            {
                "the precedence is above 127"
            }
            _ if strategies.any(|steps| {
                steps.len() > 4 * MAX_ARITY
                    || steps
                        .iter()
                        .any(|step| usize::from(step.unsigned_abs()) > arity)
            }) =>
            {
                "the strategy names an argument that is not there"
            }
            Some(builtin) if builtin.arity() != arity || builtin == Builtin::Retract => {
                "the built-in operation takes other arguments"
            }
            _ => return Ok(()),
        };
        self.words.error(fault)
    }

    fn identity(&mut self) -> Read<()> {
        let op = self.operator()?;
        let matches = self.words.read("`id:` or `idr:`", |word| {
            matches!(word, "id:" | "idr:").then_some(word == "id:")
        })?;
        let term = self.expression(0)?;
        self.declared.operators[op.index()].identity = Some(Identity { term, matches });
        let operators = &self.declared.operators;
        let mut parts = operators
            .iter()
            .filter_map(|operator| operator.identity.as_ref())
            .flat_map(|identity| identity.term.parts());
        let is_bad = |part: &Expr| {
            matches!(part, Expr::Var(_))
                || part
                    .op()
                    .is_some_and(|op| operators[op.index()].identity.is_some())
        };
        if operators[op.index()].arity() != 2 || parts.any(is_bad) {
            return self.words.error(
                "an identity belongs to a binary operator, and has no variable and no operator with an identity",
            );
        }
        Ok(())
    }

    fn equation(&mut self) -> Read<()> {
        let (file, line, text) = (self.words.name()?, self.words.number()?, self.words.name()?);
        let mut labels = Vec::new();
        while self.words.line_goes_on()? {
            labels.push(self.words.name()?);
        }
        self.program
            .equations
            .push(Equation::new(labels, file, line, text));
        Ok(())
    }

    /// Checks that `op` takes `count` arguments; an associative one takes any number from two on.
    pub(super) fn check_count(&self, op: OpId, count: usize) -> Read<()> {
        let operator = &self.declared.operators[op.index()];
        if count == operator.arity() || operator.assoc && (2..1 << 24).contains(&count) {
            return Ok(());
        }
        self.words.error(format!(
            "`{}` takes {} arguments, not {count}",
            operator.form,
            operator.arity()
        ))
    }

    /// A term in prefix form: `c`, `$ X`, `= 7`, `( f a b )` or `( RETRACT A B t )`.
    pub(super) fn expression(&mut self, depth: usize) -> Read<Expr> {
        if depth > MAX_RULE_DEPTH {
            return self
                .words
                .error(format!("this term is more than {MAX_RULE_DEPTH} deep"));
        } else if self.words.accept("$")? {
            return self.slot().map(Expr::Var);
        } else if self.words.accept("=")? {
            return self
                .words
                .read("a literal", Literal::read_printed)
                .map(Expr::Literal);
        }
        let has_arguments = self.words.accept("(")?;
        if has_arguments && self.words.accept("RETRACT")? {
            let sorts = Expr::Literal(Literal::Int(retract_sorts(self.sort()?, self.sort()?)));
            let term = self.expression(depth + 1)?;
            return self
                .words
                .expect(")")
                .map(|()| Expr::Apply(OpId::RETRACT, vec![term, sorts]));
        }
        let (op, mut args) = (self.operator()?, Vec::new());
        while has_arguments && !self.words.accept(")")? {
            args.push(self.expression(depth + 1)?);
        }
        self.check_count(op, args.len())
            .map(|()| Expr::Apply(op, args))
    }
}
