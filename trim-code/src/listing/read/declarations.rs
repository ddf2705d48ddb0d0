//! Reading the signature of a listing, and the sources of its equations.

use rustc_hash::FxHashSet;
use trim_core::signature::{
    Builtin, Dialect, Expr, Form, Gather, Identity, MAX_ARITY, MAX_OPERATORS, MAX_PRECEDENCE,
    MAX_SORTS, MAX_STRATEGY, Membership, OpId, Operator, Rank, Role, Sides, SortDeclaration,
    SortId,
};

use super::Reader;
use crate::listing::words::{Read, Word, Words};
use crate::listing::{FIRST_FORMAT, FORMAT};
use crate::rule::Equation;

impl Reader<'_, '_> {
    /// Reads a declaration, if one comes next. Returns whether one did.
    pub(super) fn declaration(&mut self) -> Read<bool> {
        let read_rest = match self.words.peek()?.and_then(Word::keyword) {
            Some("format") => Self::format,
            Some("dialect") => Self::dialect,
            Some("module") => Self::module_name,
            Some("sort") => Self::sort_declaration,
            Some("subsort") => Self::subsort,
            Some("op") => Self::operator_declaration,
            Some("identity") => Self::identity,
            Some("membership") => Self::membership,
            Some("rule") => Self::transition,
            Some("defined") => Self::defined_retract,
            Some("var") => Self::variable,
            Some("literal") => Self::literal_declaration,
            Some("equation") => Self::equation,
            _ => return Ok(false),
        };
        self.words.next("a declaration")?;
        read_rest(self)?;
        self.words.skip_period()?;
        Ok(true)
    }

    fn format(&mut self) -> Read<()> {
        if (FIRST_FORMAT..=FORMAT).contains(&self.words.number()?) {
            return Ok(());
        }
        self.words.error(format!(
            "this listing is in a later format than {FORMAT}, so it needs a later TRIM"
        ))
    }

    fn dialect(&mut self) -> Read<()> {
        self.declared.dialect = self.words.read("a dialect", Dialect::from_word)?;
        Ok(())
    }

    fn module_name(&mut self) -> Read<()> {
        self.declared.name = self.words.name()?;
        Ok(())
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
        self.declared.sorts.push(SortDeclaration {
            name,
            ..SortDeclaration::default()
        });
        Ok(sort)
    }

    fn sort_declaration(&mut self) -> Read<()> {
        let sort = self.new_or_known_sort()?;
        let sort = &mut self.declared.sorts[sort.index()];
        while self.words.line_goes_on()? {
            match &*self.words.next("an attribute")? {
                "role" => sort.role = Some(self.words.read("a role", Role::from_word)?),
                "alias" => sort.aliases.push(self.words.name()?),
                "foreign" => sort.foreign = true,
                "kind" => sort.is_kind = true,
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

    /// One rank of a new or known operator.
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
            attribute(self.words, self.declared.dialect, &mut operator, &mut rank)?;
        }
        operator.ranks.push(rank);
        if let Some(fault) = fault_of(&operator) {
            return self.words.error(fault);
        }
        let op = match known {
            Some(op) => op,
            None => self.number_operator(&mut operator)?,
        };
        self.declared.operators[op.index()] = operator;
        self.operators.insert(name, op);
        Ok(())
    }

    /// The number of a new operator. The truth values have reserved ones, and need no built-in.
    fn number_operator(&mut self, operator: &mut Operator) -> Read<OpId> {
        let count = self.declared.operators.len();
        let reserved = match operator.builtin {
            Some(Builtin::True) => OpId::TRUE,
            Some(Builtin::False) => OpId::FALSE,
            _ if count >= MAX_OPERATORS => return self.words.error("there are too many operators"),
            _ => {
                self.declared.operators.push(Operator::default());
                return Ok(OpId(count as u16));
            }
        };
        operator.builtin = None;
        Ok(reserved)
    }

    fn identity(&mut self) -> Read<()> {
        let op = self.operator()?;
        let matches = self.words.read("`id:` or `idr:`", |word| match word {
            "id:" => Some(true),
            "idr:" => Some(false),
            _ => None,
        })?;
        let term = self.expression(0)?;
        let mut sides = Sides::Both;
        for side in [Sides::Left, Sides::Right] {
            if self.words.accept(side.word())? {
                sides = side;
            }
        }
        let operators = &mut self.declared.operators;
        if operators[op.index()].arity() != 2
            || term.variables().next().is_some()
            || is_made_with(operators, &term, op)
        {
            return self.words.error(
                "an identity belongs to a binary operator, has no variable, and is not made with \
                 its own operator",
            );
        }
        operators[op.index()].identity = Some(Identity {
            term,
            matches,
            sides,
        });
        Ok(())
    }

    /// `membership TEST SORT [of TOP]`
    fn membership(&mut self) -> Read<()> {
        let test = self.operator()?;
        let sort = self.sort()?;
        let top = self.words.accept("of")?;
        let top = top.then(|| self.operator()).transpose()?;
        let operator = &self.declared.operators[test.index()];
        if self.declared.dialect != Dialect::Maude || operator.arity() != 1 {
            return self
                .words
                .error("a membership belongs to a Maude module, and its test has one argument");
        }
        let membership = Membership { sort, top, test };
        self.declared.memberships.push(membership);
        Ok(())
    }

    /// `defined RETRACT`: some equation has a retract on top. Retracts have no `op` line to say so.
    fn defined_retract(&mut self) -> Read<()> {
        self.words.expect("RETRACT")?;
        self.declared.operators[OpId::RETRACT.index()].defined = true;
        Ok(())
    }

    fn variable(&mut self) -> Read<()> {
        let name = self.words.name()?;
        self.words.expect(":")?;
        let sort = self.sort()?;
        self.declared.variables.push((name, sort));
        Ok(())
    }

    fn literal_declaration(&mut self) -> Read<()> {
        let literal = self.literal()?;
        self.declared.literals.push(literal);
        Ok(())
    }

    fn equation(&mut self) -> Read<()> {
        let file = self.words.name()?;
        let line = self.words.number()?;
        let text = self.words.name()?;
        let mut labels = Vec::new();
        while self.words.line_goes_on()? {
            labels.push(self.words.name()?);
        }
        self.program
            .equations
            .push(Equation::new(labels, file, line, text));
        Ok(())
    }
}

fn attribute(
    words: &mut Words<'_>,
    dialect: Dialect,
    operator: &mut Operator,
    rank: &mut Rank,
) -> Read<()> {
    match &*words.next("an attribute")? {
        "form" if dialect == Dialect::Maude => operator.form = Form::read_maude(&words.name()?),
        "form" => operator.form = Form::read(&words.name()?),
        "prec" => rank.precedence = words.number()?,
        "gather" => {
            rank.gather = words.list(|words| words.read("`e`, `E` or `&`", Gather::from_word))?;
        }
        "from" => rank.origin = words.name()?,
        "computed" => rank.computed = true,
        "ctor" => rank.ctor = true,
        "assoc" => operator.assoc = true,
        "comm" => operator.comm = true,
        "memo" => operator.memo = true,
        "impure" => operator.impure = true,
        "defined" => operator.defined = true,
        "yields" => operator.yields = true,
        "iter" => operator.iter = true,
        "config" => operator.config = true,
        "object" => operator.object = true,
        "message" => operator.message = true,
        "hidden" => operator.hidden = true,
        "owise" => operator.owise = true,
        "frozen" => operator.frozen = words.list(Words::number)?,
        "format" => operator.format = words.list(Words::name)?,
        "strat" => operator.strategy = Some(words.list(Words::number)?),
        "obj3" => operator.obj3_strategy = Some(words.list(Words::number)?),
        "builtin" => {
            operator.builtin = Some(words.read("a built-in operation", Builtin::from_word)?);
        }
        "hook" => operator.hook = Some(words.number()?),
        other => return words.error(format!("unknown operator attribute `{other}`")),
    }
    Ok(())
}

/// What is wrong with an operator to which a rank has just been added.
fn fault_of(operator: &Operator) -> Option<&'static str> {
    let rank = operator.ranks.last().expect("a rank has been added");
    let arity = operator.arity();
    let places = operator.form.places();
    let is_bare = places == operator.form.0.len() && places < 2;
    let is_bad_strategy = |entries: &Vec<i16>| {
        let is_missing = |entry: &i16| usize::from(entry.unsigned_abs()) > arity;
        entries.len() > MAX_STRATEGY || entries.iter().any(is_missing)
    };
    let is_bad_builtin = |builtin: Builtin| builtin.arity() != arity || builtin == Builtin::Retract;
    if arity > MAX_ARITY || rank.args.len() != arity {
        Some("the number of arguments is wrong")
    } else if is_bare || places > 0 && places != arity {
        Some("the form does not fit the arguments")
    } else if (operator.assoc || operator.comm) && arity != 2 {
        Some("only a binary operator can have axioms")
    } else if operator.iter && arity != 1 {
        Some("only a unary operator can be iterated")
    } else if operator
        .frozen
        .iter()
        .any(|&place| usize::from(place) >= arity)
    {
        Some("a frozen argument is not there")
    } else if rank.precedence > MAX_PRECEDENCE {
        Some("the precedence is above 127")
    } else if operator
        .strategy
        .iter()
        .chain(&operator.obj3_strategy)
        .any(is_bad_strategy)
    {
        Some("the strategy names an argument that is not there")
    } else if operator.builtin.is_some_and(is_bad_builtin) {
        Some("the built-in operation takes other arguments")
    } else {
        None
    }
}

/// Whether `op` occurs in `term`, or in the identity of an operator that does, and so on.
fn is_made_with(operators: &[Operator], term: &Expr, op: OpId) -> bool {
    let mut seen = FxHashSet::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        for inner in term.parts().filter_map(Expr::op) {
            if seen.insert(inner) {
                let identity = &operators[inner.index()].identity;
                pending.extend(identity.as_ref().map(|identity| &identity.term));
            }
        }
    }
    seen.contains(&op)
}
