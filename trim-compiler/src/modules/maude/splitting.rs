//! Splitting a statement into its terms.
//!
//! An operator may hold any of the tokens that separate them, so each place where one stands
//! outside parentheses is tried, until all parts parse. If no way works, the fault of the attempt
//! that got furthest is reported.

use std::ops::Range;

use rustc_hash::FxHashSet;
use trim_core::signature::Role;

use super::sorts::SortTable;
use super::statement::{Clause, Relation};
use super::terms::{Cause, Fault, TermParser};
use crate::diagnostic::{Checked, Diagnostic};
use crate::modules::Module;
use crate::modules::symbols::Symbols;
use crate::modules::tree::Tree;
use crate::syntax::maude::{Cursor, Frame, StatementAttributes, StatementKind, StatementSyntax};

/// A statement may have its tokens parsed this many times over, and at least [`MIN_WORK`] tokens.
const WORK_PER_TOKEN: usize = 256;
const MIN_WORK: usize = 1 << 16;

/// A clause, and the tokens of its sides.
pub(super) struct Placed {
    pub clause: Clause,
    pub left: Range<usize>,
    pub right: Range<usize>,
}

pub(super) struct Split {
    pub frame: Frame,
    pub head: Placed,
    pub conditions: Vec<Placed>,
}

/// What it takes to find the sort that a membership names.
#[derive(Clone, Copy)]
pub(super) struct SortNames<'a> {
    pub symbols: &'a Symbols,
    pub module: &'a Module,
    pub table: &'a SortTable,
}

struct Splitter<'s, 'p> {
    parser: &'s mut TermParser<'p>,
    sorts: SortNames<'s>,
    syntax: &'s StatementSyntax,
    /// The tokens that are outside parentheses, by position. The others are empty.
    words: Vec<&'p str>,
    /// How many more tokens may be parsed.
    work: usize,
    furthest: Option<Fault>,
}

pub(super) fn split(
    parser: &mut TermParser<'_>,
    sorts: SortNames<'_>,
    syntax: &StatementSyntax,
) -> Checked<Split> {
    let frames = syntax.frames(parser.text(&syntax.body));
    let mut splitter = Splitter::new(parser, sorts, syntax);
    for frame in &frames {
        if let Some(split) = splitter.statement(frame, syntax.is_conditional) {
            return Ok(split);
        }
    }
    splitter.failure(&frames[0])
}

/// Splits the text of a command into two terms around one of `separators`, and a condition.
pub(super) fn split_query(
    parser: &mut TermParser<'_>,
    sorts: SortNames<'_>,
    syntax: &StatementSyntax,
    separators: &[&str],
) -> Checked<Split> {
    let mut splitter = Splitter::new(parser, sorts, syntax);
    if let Some(split) = splitter.query(separators) {
        return Ok(split);
    }
    if let Some(fault) = splitter.furthest.take() {
        return Err(splitter.parser.explain(&syntax.body, fault));
    }
    let message = format!(
        "`{}` needs `{}` between two terms",
        syntax.keyword.text,
        separators.join("` or `")
    );
    Diagnostic::error(syntax.keyword.span, message).fail()
}

impl<'s, 'p> Splitter<'s, 'p> {
    fn new(
        parser: &'s mut TermParser<'p>,
        sorts: SortNames<'s>,
        syntax: &'s StatementSyntax,
    ) -> Self {
        let text = parser.text(&syntax.body);
        let mut depth = 0usize;
        let words = syntax.body.tokens.iter().map(|token| {
            let word = token.text(text);
            depth = depth + usize::from(word == "(") - usize::from(word == ")");
            if depth == 0 { word } else { "" }
        });
        Self {
            parser,
            sorts,
            syntax,
            words: words.collect(),
            work: MIN_WORK + WORK_PER_TOKEN * syntax.body.tokens.len(),
            furthest: None,
        }
    }

    fn query(&mut self, separators: &[&str]) -> Option<Split> {
        let all = 0..self.words.len();
        // Where the second term may end, and where the condition then begins.
        let mut marks: Vec<Range<usize>> = Vec::new();
        for at in all.clone() {
            match self.words[at..] {
                ["such", "that", _, ..] => marks.push(at..at + 2),
                ["s.t.", _, ..] => marks.push(at..at + 1),
                _ => {}
            }
        }
        marks.push(all.end..all.end);
        for mark in marks {
            for at in separators
                .iter()
                .flat_map(|it| self.places(it, &(0..mark.start)))
                .collect::<Vec<_>>()
            {
                let Some(head) = self.attempt(Relation::Equals, 0..at, at + 1..mark.start) else {
                    continue;
                };
                let conditions = if mark.is_empty() {
                    Some(Vec::new())
                } else {
                    self.conditions(mark.end..all.end)
                };
                if let Some(conditions) = conditions {
                    let frame = Frame {
                        inside: all,
                        attributes: StatementAttributes::default(),
                    };
                    return Some(Split {
                        frame,
                        head,
                        conditions,
                    });
                }
            }
        }
        None
    }

    fn relation(&self) -> Relation {
        match self.syntax.kind {
            StatementKind::Equation => Relation::Equals,
            StatementKind::Membership => Relation::HasSort,
            StatementKind::Rule => Relation::Becomes,
        }
    }

    /// Where `word` stands between two of `tokens`.
    fn places(&self, word: &str, tokens: &Range<usize>) -> Vec<usize> {
        let inner = tokens.start + 1..tokens.end.saturating_sub(1);
        inner.filter(|&at| self.words[at] == word).collect()
    }

    fn statement(&mut self, frame: &Frame, is_conditional: bool) -> Option<Split> {
        let Range { start, end } = frame.inside;
        let split = |head, conditions| Split {
            frame: frame.clone(),
            head,
            conditions,
        };
        if !is_conditional {
            return Some(split(self.clause(self.relation(), start..end)?, Vec::new()));
        }
        self.condition_marks(&frame.inside)
            .into_iter()
            .find_map(|mark| {
                let head = self.clause(self.relation(), start..mark)?;
                Some(split(head, self.conditions(mark + 1..end)?))
            })
    }

    /// Each `if`; first those without a `fi`, from the last one back.
    fn condition_marks(&self, tokens: &Range<usize>) -> Vec<usize> {
        let mut unclosed = Vec::new();
        let mut closed = Vec::new();
        for at in tokens.clone() {
            match self.words[at] {
                "if" if at + 1 < tokens.end => unclosed.push(at),
                "fi" => closed.extend(unclosed.pop()),
                _ => {}
            }
        }
        unclosed.into_iter().rev().chain(closed).collect()
    }

    /// A search in depth for a run of conditions, each as short as it can be.
    fn conditions(&mut self, tokens: Range<usize>) -> Option<Vec<Placed>> {
        let mut ends = self.places("/\\", &tokens);
        ends.push(tokens.end);
        let mut found: Vec<(Placed, usize)> = Vec::new();
        let mut dead_ends = FxHashSet::default();
        let mut next = 0;
        while self.work > 0 {
            if next == ends.len() {
                let (_, last) = found.pop()?;
                dead_ends.insert(last);
                next = last + 1;
                continue;
            }
            let start = found
                .last()
                .map_or(tokens.start, |&(_, last)| ends[last] + 1);
            if !dead_ends.contains(&next)
                && let Some(condition) = self.condition(start..ends[next])
            {
                found.push((condition, next));
                if ends[next] == tokens.end {
                    return Some(found.into_iter().map(|(condition, _)| condition).collect());
                }
            }
            next += 1;
        }
        None
    }

    fn condition(&mut self, tokens: Range<usize>) -> Option<Placed> {
        let relations = [
            Relation::Matches,
            Relation::Equals,
            Relation::Becomes,
            Relation::HasSort,
        ];
        for relation in relations {
            let Some(placed) = self.clause(relation, tokens.clone()) else {
                continue;
            };
            if relation != Relation::Becomes || self.syntax.kind == StatementKind::Rule {
                return Some(placed);
            }
            let span = self.syntax.body.span_at(placed.left.end);
            let error = Diagnostic::error(span, "only a rule can have a condition that rewrites");
            self.note(Fault::new(placed.right, error));
        }
        self.attempt(Relation::Holds, tokens.clone(), tokens.end..tokens.end)
    }

    fn clause(&mut self, relation: Relation, tokens: Range<usize>) -> Option<Placed> {
        let mut places = self.places(relation.separator(), &tokens);
        if relation == Relation::HasSort {
            // The name of a sort has no colon.
            places = places.pop().into_iter().collect();
        }
        let mut places = places.into_iter();
        places.find_map(|at| self.attempt(relation, tokens.start..at, at + 1..tokens.end))
    }

    fn attempt(
        &mut self,
        relation: Relation,
        left: Range<usize>,
        right: Range<usize>,
    ) -> Option<Placed> {
        self.work = self.work.saturating_sub(1 + left.len() + right.len());
        if self.work == 0 || left.is_empty() {
            return None;
        }
        let sides = match relation {
            Relation::Holds => self.truth(left.clone()).map(|term| (term, None))?,
            Relation::HasSort => self.membership(left.clone(), right.clone())?,
            _ => {
                let pair = self
                    .parser
                    .pair(&self.syntax.body, left.clone(), right.clone());
                self.noted(pair).map(|[left, right]| (left, Some(right)))?
            }
        };
        let clause = Clause {
            relation,
            left: sides.0,
            right: sides.1,
        };
        Some(Placed {
            clause,
            left,
            right,
        })
    }

    fn truth(&mut self, tokens: Range<usize>) -> Option<Tree> {
        let body = &self.syntax.body;
        let Some(bool) = self.parser.signature().role(Role::Bool) else {
            let message = "a condition without `=`, `:=` or `:` needs the built-in sort Bool";
            let error = Diagnostic::error(body.span_of(tokens.clone()), message);
            self.note(Fault::new(
                tokens,
                error.help("import it: `protecting BOOL .`"),
            ));
            return None;
        };
        let term = self
            .parser
            .term_in_kind(body, tokens, bool, "the condition");
        self.noted(term)
    }

    fn membership(
        &mut self,
        left: Range<usize>,
        right: Range<usize>,
    ) -> Option<(Tree, Option<Tree>)> {
        let body = &self.syntax.body;
        let name = body.part(right.clone());
        let mut cursor = Cursor::new(self.parser.text(body), &name);
        let name = cursor.type_name().ok().filter(|_| cursor.is_done())?;
        let SortNames {
            symbols,
            module,
            table,
        } = self.sorts;
        let sort = match table.resolve(symbols, module, &name) {
            Ok(sort) => sort,
            Err(mistake) => {
                let term = self.parser.term(body, left, |_| true);
                self.noted(term)?;
                self.note(Fault {
                    tokens: right,
                    cause: Cause::Known(mistake),
                });
                return None;
            }
        };
        let term = self
            .parser
            .term_in_kind(body, left, table.ids[&sort], "this term");
        Some((self.noted(term)?, Some(Tree::Sort(sort))))
    }

    fn noted<T>(&mut self, attempt: Result<T, Fault>) -> Option<T> {
        attempt.map_err(|fault| self.note(fault)).ok()
    }

    fn note(&mut self, fault: Fault) {
        let progress = |fault: &Fault| (fault.tokens.start, matches!(fault.cause, Cause::Known(_)));
        if self
            .furthest
            .as_ref()
            .is_none_or(|known| progress(known) < progress(&fault))
        {
            self.furthest = Some(fault);
        }
    }

    /// Says why no split works.
    fn failure<T>(&mut self, frame: &Frame) -> Checked<T> {
        let StatementSyntax { keyword, body, .. } = self.syntax;
        if self.work == 0 {
            let message = "this statement can be split into sides and conditions in too many ways";
            let error = Diagnostic::error(keyword.span, message);
            return error.help("put parentheses around its terms").fail();
        }
        let fault = self.furthest.take();
        if let Some(error) = self.wrong_keyword(frame) {
            return error.fail();
        }
        let is_at_end = |fault: &Fault| fault.tokens.end == body.tokens.len();
        if let Some(error) = self.syntax.attribute_mistake(self.parser.text(body))
            && fault.as_ref().is_none_or(is_at_end)
        {
            return Err(Some(error));
        }
        let Some(fault) = fault else {
            let separator = self.relation().separator();
            let is_separated = !self.places(separator, &frame.inside).is_empty();
            if is_separated && !self.syntax.is_conditional {
                let message = "a membership ends with `:` and a sort";
                return Diagnostic::error(keyword.span, message).fail();
            }
            let missing = if is_separated { "if" } else { separator };
            let message = format!(
                "this `{}` has no `{missing}` between two terms",
                keyword.text
            );
            let is_there = |word: &&str| !self.places(word, &frame.inside).is_empty();
            let help = match ["=>", "->", "="].into_iter().find(is_there) {
                Some(other) if !is_separated => format!("write `{missing}` in place of `{other}`"),
                _ => format!("`{missing}` needs a space on each side"),
            };
            return Diagnostic::error(keyword.span, message).help(help).fail();
        };
        Err(self.parser.explain(body, fault))
    }

    /// The error for a statement that would be right with a `c` more or less.
    fn wrong_keyword(&mut self, frame: &Frame) -> Option<Diagnostic> {
        let StatementSyntax {
            keyword,
            body,
            is_conditional,
            ..
        } = self.syntax;
        let split = self.statement(frame, !is_conditional)?;
        let written = &keyword.text;
        Some(if *is_conditional {
            let plain = if written == "cq" { "eq" } else { &written[1..] };
            Diagnostic::error(keyword.span, format!("this `{written}` has no condition"))
                .help(format!("write `{plain}`, or add `if` and a condition"))
        } else {
            let message =
                format!("a statement with a condition needs `c{written}`, not `{written}`");
            Diagnostic::error(body.span_at(split.head.right.end), message)
        })
    }
}
