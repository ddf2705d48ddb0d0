//! What each of Maude's commands does.

mod files;
mod heading;
mod matching;
mod rules;
mod settings;
mod show;
mod terms;
mod writer;

pub(super) use files::Loaded;
pub(super) use matching::MatchCommand;
pub use rules::{Recompiled, RuleCommand};
pub(super) use settings::Concealment;

use super::{Event, Session};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::maude::MaudeCommand;
use crate::syntax::{Phrase, TermAction};

const HELP: &str = "\
fmod NAME is .. endfm, mod, omod, fth, th, view     define a module or a view
load FILE, sload FILE                               read a file; sload only once
select MODULE .                                     change the current module
red [in MODULE :] TERM .                            reduce a term; why also says why it is stuck
parse TERM .                                        show how a term is read
match PATTERN <=? TERM [such that CONDITION] .      list the matches; xmatch also those with a part
rew [N] TERM .  frew [N] TERM .  continue N .       apply rules
search [N, DEPTH] TERM =>* PATTERN [such that ..] . also =>1, =>+ and =>!
show path STATE .  show search graph .              after a search
show module|all|sorts|kinds|ops|vars|mbs|eqs|rls [MODULE] .     also show modules, views, view NAME
set trace|profile|show stats|print format|print mixfix|print with parens on|off .
q                                                   leave
";

/// The feature that a command of Maude belongs to, if we lack it.
fn lacking_feature(keyword: &str) -> Option<&'static str> {
    Some(match keyword {
        "srew" | "srewrite" | "dsrew" | "dsrewrite" => "strategy modules",
        "unify" | "irredundant" | "irred" | "variant" | "filtered" | "get" => "unification",
        "narrow" | "xg-narrow" | "vu-narrow" | "fvu-narrow" | "{" => "narrowing",
        "smt-search" | "check" => "SMT solving",
        "loop" => "LOOP-MODE",
        "debug" | "resume" | "abort" | "step" | "where" => "the debugger",
        _ => return None,
    })
}

impl Session {
    pub(super) fn maude_command(&mut self, command: &MaudeCommand, span: Span) -> Checked<()> {
        let MaudeCommand { keyword, tokens } = command;
        if let Some(feature) = lacking_feature(&keyword.text) {
            return self.database.lacks(feature, keyword.span);
        }
        match keyword.text.as_str() {
            "red" | "reduce" => self.maude_term_command(TermAction::Reduce, tokens, span)?,
            "sred" | "sreduce" => self.reduce_as("sreduce", tokens, span)?,
            "cred" | "creduce" => self.reduce_as("creduce", tokens, span)?,
            "why" => self.maude_term_command(TermAction::Why, tokens, span)?,
            "parse" => self.maude_term_command(TermAction::Parse, tokens, span)?,
            "rew" | "rewrite" => self.rewrite_command("rewrite", tokens, span)?,
            "frew" | "frewrite" => self.rewrite_command("frewrite", tokens, span)?,
            "erew" | "erewrite" => self.rewrite_command("erewrite", tokens, span)?,
            "search" => self.search_command(keyword, tokens, span)?,
            "cont" | "continue" => self.continue_command(tokens, span)?,
            "match" | "xmatch" => self.maude_match(keyword, tokens, span)?,
            "test" => self.maude_test(tokens, span)?,
            "select" => self.current = Some(self.database.maude_module_of(tokens)?),
            "load" | "in" => self.maude_load(tokens, files::Repeat::Always)?,
            "sload" => self.maude_load(tokens, files::Repeat::IfChanged)?,
            "cd" => self.change_folder(tokens)?,
            "push" | "pushd" => self.push_folder(tokens)?,
            "pop" | "popd" => self.pop_folder(span)?,
            "pwd" => self.print_folder(span),
            "ls" | "ll" => self.list_folder(tokens)?,
            "set" => self.maude_set(tokens)?,
            "show" => self.maude_show(tokens, span)?,
            "do" => self.maude_do(tokens, span)?,
            "print" => self.conceal_or_reveal(tokens)?,
            // These only choose what a trace shows or where the debugger stops.
            "trace" | "break" => {}
            "help" | "?" => self.print(HELP.into()),
            "eof" => self.end_file(),
            "q" | "quit" => {
                self.abandon_input();
                self.events.push_back(Event::Quit);
            }
            other => {
                let message = format!("there is no command `{other}` for Maude modules");
                return Diagnostic::error(keyword.span, message).fail();
            }
        }
        Ok(())
    }

    /// The text of each token.
    fn words(&self, phrase: &Phrase) -> Vec<String> {
        let words = phrase.words(&self.database.sources);
        words.map(String::from).collect()
    }
}
