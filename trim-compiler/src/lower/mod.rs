//! From a module's TRIM code to its lowered form. [`lower`] is the list of the passes.
//!
//! They read the code and the signature, never the equations, so a listing lowers as its source
//! does.

mod calls;
mod fold;
mod formula;
mod graph;
mod liveness;
mod ownership;
mod resume;
pub mod right_sides;
mod routine;
mod routines;
mod search;
mod sorts;
mod steps;
mod tidy;

use trim_code::lift::lift;
use trim_code::lowered::Checked;
use trim_code::rule::Rule;
use trim_core::error::Error;
use trim_core::signature::Signature;
use trim_runtime::reduction::module::Module;

use self::fold::Folded;
use self::sorts::Domains;

/// Whether any rewriting is done at compile time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    /// Right sides stay as they are written.
    Plain,
    /// Right sides are rewritten, calls specialized, and constants and tables folded.
    Optimized,
}

/// The lowered form of a module. This fails only for a listing that no compiler wrote.
pub fn lower(module: &Module, effort: Effort) -> Result<Checked, Error> {
    let signature = &module.home;
    let mut rules = lift(signature, module.program())?;
    let domains = sorts::analyze(signature, &mut rules);
    let folded = match effort {
        Effort::Plain => Folded::default(),
        Effort::Optimized => fold::fold(signature, &rules, || {
            let draft = lower_rules(
                signature,
                &rules,
                &domains,
                &Folded::default(),
                Effort::Plain,
            );
            Module::of_lowered(module.home.clone(), &draft)
        }),
    };
    Ok(lower_rules(signature, &rules, &domains, &folded, effort))
}

fn lower_rules(
    signature: &Signature,
    rules: &[Rule],
    domains: &Domains,
    folded: &Folded,
    effort: Effort,
) -> Checked {
    let mut routines = routines::build(signature, rules, domains, folded, effort);
    let groups = calls::analyze(signature, &mut routines);
    ownership::infer(signature, &mut routines, &groups);
    let mut program = steps::write(signature, &routines);
    tidy::tidy(&mut program);
    Checked::new(program).unwrap_or_else(|fault| panic!("lowering went wrong: {fault}"))
}
