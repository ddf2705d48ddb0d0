//! Finding the questions that an engine answers wrongly, and shrinking their modules.

use super::canonical::canonical;
use super::engine::{Answers, Engine, Notation};
use super::family::{Base, Language, Module, Question};

/// A longer result is not read again, since parsing it would take most of the time.
const MAX_REREAD: usize = 1000;
/// How much of an engine's errors is shown.
const MAX_ERRORS: usize = 2000;

/// A module on which an engine fails.
pub(super) struct Fault {
    pub(super) engine: Engine,
    /// It keeps only the guilty question, if that is known.
    pub(super) module: Module,
    seen: String,
}

fn questions(modules: &[Module]) -> impl Iterator<Item = (&Module, &Question)> {
    let of_each = modules.iter();
    of_each.flat_map(|module| module.questions.iter().map(move |it| (module, it)))
}

fn errors_of(answers: &Answers) -> String {
    let is_grave = |line: &str| line.starts_with("error") || line.contains("panicked");
    let lines = answers.errors.split_inclusive('\n');
    let after_warnings = lines.skip_while(|line| !is_grave(line));
    after_warnings
        .flat_map(str::chars)
        .take(MAX_ERRORS)
        .collect()
}

/// Has the reference answer the open questions, and drops those that are beyond its bounds. A module
/// on which it fails is dropped too.
pub(super) fn answer(base: &Base, modules: &mut Vec<Module>) -> Vec<Fault> {
    if answer_together(base, modules).is_ok() {
        return Vec::new();
    }
    let mut faults = Vec::new();
    modules.retain_mut(|module| {
        let Err(seen) = answer_together(base, std::slice::from_mut(module)) else {
            return true;
        };
        faults.push(Fault {
            engine: Engine::Reference,
            module: module.clone(),
            seen,
        });
        false
    });
    faults
}

fn answer_together(base: &Base, modules: &mut [Module]) -> Result<(), String> {
    loop {
        let terms: Vec<&str> = questions(modules).map(|(_, it)| &it.term[..]).collect();
        let answers = Engine::Reference.run(base, modules, &terms, Notation::Prefix);
        let is_whole = answers.results.len() == terms.len();
        let was_stopped_in_a_term = answers.was_stopped && answers.results.last() == Some(&None);
        if !answers.has_only_limits() || !(is_whole || was_stopped_in_a_term) {
            return Err(errors_of(&answers));
        }
        for ((_, question), result) in questions(modules).zip(&answers.results) {
            if question.is_claim && *result != question.answer {
                return Err(format!("{}\nis true, but gives {result:?}", question.term));
            }
        }
        // A run that is stopped loses the term at hand. Those after it are tried again.
        let mut results = answers.results.into_iter();
        for module in &mut *modules {
            module.questions.retain_mut(|question| {
                let Some(result) = results.next() else {
                    return true;
                };
                question.answer = result;
                question.answer.is_some()
            });
        }
        if is_whole {
            return Ok(());
        }
    }
}

fn answer_of(question: &Question) -> &str {
    let answer = question.answer.as_ref();
    answer.expect("the reference has answered")
}

fn without_sort(result: &str) -> &str {
    result.split_once(": ").expect("a result has a sort").1
}

/// Whether `engine` is bound to give the reference's answer.
fn is_fair(engine: Engine, base: &Base, question: &Question) -> bool {
    match engine {
        Engine::Stepwise => !base.is_lazy,
        // The laws of RAT are not confluent around a stuck term, in either prelude.
        Engine::Maude if base.language == Language::Maude => !answer_of(question).contains("_/_("),
        Engine::Strategy(_) => question.is_claim || base.is_confluent && !base.is_lazy,
        Engine::Reread => {
            !base.is_lazy && !question.is_claim && answer_of(question).len() <= MAX_REREAD
        }
        _ => true,
    }
}

fn ask(engine: Engine, base: &Base, modules: &[Module], asked: &[&Question]) -> Answers {
    let run = |terms: Vec<&str>, notation| engine.run(base, modules, &terms, notation);
    if engine != Engine::Reread {
        return run(
            asked.iter().map(|it| &it.term[..]).collect(),
            Notation::Prefix,
        );
    }
    let results = asked.iter().map(|it| without_sort(answer_of(it)));
    let answers = run(results.collect(), Notation::Mixfix);
    if base.language == Language::Obj3 || answers.results.iter().flatten().count() < asked.len() {
        return answers;
    }
    let results = answers.results.iter().flatten().map(|it| without_sort(it));
    run(results.collect(), Notation::Prefix)
}

fn agrees(engine: Engine, base: &Base, found: &str, expected: &str) -> bool {
    match (engine, base.language) {
        (Engine::Maude, Language::Maude) => {
            canonical(found, &base.commutative) == canonical(expected, &base.commutative)
        }
        (Engine::Maude, Language::Obj3) => {
            found.replace(", ", ",").replace("PosRat:", "NzRat:") == expected
        }
        _ => found == expected,
    }
}

/// What an engine made of some modules.
#[derive(Default)]
pub(super) struct Verdict {
    /// How many of its answers are right.
    pub(super) agreed: usize,
    pub(super) faults: Vec<Fault>,
}

/// Compares `engine` with the reference, which has answered the questions.
pub(super) fn compare(engine: Engine, base: &Base, modules: &[Module]) -> Verdict {
    let fair = questions(modules).filter(|(_, it)| is_fair(engine, base, it));
    let (owners, asked): (Vec<&Module>, Vec<&Question>) = fair.unzip();
    let mut verdict = Verdict::default();
    if asked.is_empty() {
        return verdict;
    }
    let answers = ask(engine, base, modules, &asked);
    let excuses_limits = matches!(engine, Engine::Strategy(_)) && answers.has_only_limits();
    // After a crash or a term without a parse, the results cannot be assigned to their terms.
    if answers.results.len() < asked.len() && modules.len() > 1 {
        let (front, back) = modules.split_at(modules.len() / 2);
        for half in [front, back] {
            let part = compare(engine, base, half);
            verdict.agreed += part.agreed;
            verdict.faults.extend(part.faults);
        }
        if !verdict.faults.is_empty() || excuses_limits && answers.was_stopped {
            return verdict;
        }
    }
    for (index, (module, question)) in owners.into_iter().zip(asked).enumerate() {
        let expected = answer_of(question);
        let result = answers.results.get(index);
        let found = match result.and_then(Option::as_ref) {
            Some(found) if agrees(engine, base, found, expected) => {
                verdict.agreed += 1;
                continue;
            }
            Some(found) => format!("{found}\n{}", errors_of(&answers)),
            None if excuses_limits && (result.is_some() || answers.was_stopped) => continue,
            None => format!("no result\n{}", errors_of(&answers)),
        };
        let mut earlier = verdict.faults.iter();
        if earlier.all(|fault| fault.module.seed != module.seed) {
            let (name, flags) = (engine.name(), engine.flags());
            verdict.faults.push(Fault {
                engine,
                module: Module {
                    questions: vec![question.clone()],
                    ..module.clone()
                },
                seen: format!("is {expected}\nbut {name} {flags} gives {found}"),
            });
        }
    }
    verdict
}

impl Fault {
    /// Drops equations for as long as the engine still fails, and describes what is left.
    pub(super) fn explain(mut self, base: &Base) -> String {
        if self.module.questions.iter().all(|it| !it.is_claim) {
            let mut chunk = self.module.equations.len();
            while chunk > 1 {
                chunk = chunk.div_ceil(2);
                self.drop_chunks(base, chunk);
            }
        }
        let text = base.sum(std::slice::from_ref(&self.module));
        let commands = self.module.questions.iter();
        let commands: Vec<String> = commands.map(|it| format!("red {} .", it.term)).collect();
        format!("{text}{}\n{}", commands.join("\n"), self.seen)
    }

    fn drop_chunks(&mut self, base: &Base, chunk: usize) {
        let mut end = self.module.equations.len();
        while end > 0 {
            let start = end.saturating_sub(chunk);
            let mut smaller = vec![self.module.clone()];
            smaller[0].equations.drain(start..end);
            let mut faults = answer(base, &mut smaller);
            faults.extend(compare(self.engine, base, &smaller).faults);
            if let Some(still) = faults.into_iter().find(|it| it.engine == self.engine) {
                *self = still;
            }
            end = start;
        }
    }
}
