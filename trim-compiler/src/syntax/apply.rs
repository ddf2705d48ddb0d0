//! The `apply` command.

use super::ast::{ApplyAction, ApplyCommand, Binding, Reach, Selector};
use super::reader::Reader;
use crate::diagnostic::Checked;

impl Reader {
    /// An `apply`, after its keyword and without its period.
    pub(super) fn apply(&mut self) -> Checked<ApplyCommand> {
        let name = self.name("a rule, such as `.1` or `.label`, or `red` or `print`")?;
        let action = match name.text.as_str() {
            "print" => ApplyAction::Print,
            "red" | "reduce" | "reduction" => ApplyAction::Reduce,
            "retr" => ApplyAction::RemoveRetract,
            _ => ApplyAction::Rule {
                name,
                bindings: self.bindings()?,
            },
        };
        let reach = if self.accept(&["within"]) {
            Reach::Within
        } else {
            self.expect("at")?;
            Reach::At
        };
        let mut selectors = vec![self.selector()?];
        while self.accept(&["of"]) {
            selectors.push(self.selector()?);
        }
        selectors.reverse();
        Ok(ApplyCommand {
            action,
            reach,
            selectors,
        })
    }

    /// `with X = a, Y = b`, if that comes next.
    fn bindings(&mut self) -> Checked<Vec<Binding>> {
        let mut bindings = Vec::new();
        let mut introducer = "with";
        while self.accept(&[introducer]) {
            let variable = self.name("a variable")?;
            self.expect("=")?;
            let value = self.phrase(&[",", "at", "within"])?;
            bindings.push(Binding { variable, value });
            introducer = ",";
        }
        Ok(bindings)
    }

    fn selector(&mut self) -> Checked<Selector> {
        if self.accept(&["term", "that", "top"]) {
            Ok(Selector::Path(Vec::new()))
        } else if self.accept(&["("]) {
            self.places().map(Selector::Path)
        } else if self.accept(&["[", "{"]) {
            self.places().map(Selector::Items)
        } else {
            let expected =
                "`term`, a position such as `(2 1)`, a segment `[2 .. 3]` or a subset `{1, 3}`";
            self.unexpected(expected).fail()
        }
    }

    /// Argument numbers and ranges of them, and the closing bracket.
    fn places(&mut self) -> Checked<Vec<usize>> {
        let mut places: Vec<usize> = Vec::new();
        while !self.accept(&[")", "]", "}"]) {
            let ends_range = self.accept(&[".."]);
            self.accept(&[","]);
            let number = self.peek().map(|token| self.str(token).parse::<u16>());
            let Some(Ok(number @ 1..)) = number else {
                return self.unexpected("a number from 1").fail();
            };
            self.advance();
            let place = usize::from(number) - 1;
            match places.last() {
                Some(&previous) if ends_range => places.extend(previous + 1..=place),
                _ => places.push(place),
            }
        }
        Ok(places)
    }
}
