//! Reading the rules of a system module.

use trim_core::signature::{Dialect, OpId, Transition};

use super::Reader;
use crate::listing::words::Read;

impl Reader<'_, '_> {
    /// `rule KIND FILE LINE TEXT`, and then `stage OP`, `top OP`, `literals`, `extends OP`,
    /// `message OP` and `label NAME` in any order.
    pub(super) fn transition(&mut self) -> Read<()> {
        let mut rule = Transition {
            kind: self.sort()?,
            file: self.words.name()?,
            line: self.words.number()?,
            text: self.words.name()?,
            ..Transition::default()
        };
        while self.words.line_goes_on()? {
            match &*self.words.next("an attribute")? {
                "stage" => rule.stages.push(self.operator()?),
                "top" => rule.tops.push(self.operator()?),
                "literals" => rule.tops.push(OpId::NONE),
                "extends" => rule.extends = Some(self.operator()?),
                "message" => rule.message = Some(self.operator()?),
                "label" => rule.label = Some(self.words.name()?),
                other => {
                    return self
                        .words
                        .error(format!("unknown rule attribute `{other}`"));
                }
            }
        }
        let arity = |op: &OpId| self.declared.operators[op.index()].arity();
        let fits =
            rule.stages.first().map(arity) == Some(1) && rule.stages.iter().all(|op| arity(op) > 0);
        if !fits || self.declared.dialect != Dialect::Maude {
            return self.words.error(
                "a rule belongs to a Maude module, its first stage has one argument, and each \
                 other has some",
            );
        }
        self.declared.transitions.push(rule);
        Ok(())
    }
}
