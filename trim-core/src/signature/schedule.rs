//! The order in which an operator evaluates its arguments and tries its equations.
//!
//! Every engine follows a `strat` through [`Schedule::next`], so they cannot disagree about it.

/// What a schedule asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Evaluate the argument in this place, counted from 0.
    Evaluate(usize),
    /// Try the built-in operation and the equations.
    Rewrite,
}

/// How far a term has come in its operator's schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Progress(u16);

impl Progress {
    /// Nothing has been evaluated.
    pub const START: Self = Self(0);
}

/// The entries of a `strat`: `i` evaluates argument `i`, `0` tries the equations, and `-i` waits
/// for a demand.
#[derive(Clone, Copy, Debug)]
pub struct Schedule<'a>(pub(super) &'a [i16]);

impl Schedule<'_> {
    /// The progress of a term whose strict arguments are evaluated.
    #[inline]
    pub fn after_strict_arguments(self) -> Progress {
        Progress(self.0.iter().take_while(|&&entry| entry != 0).count() as u16)
    }

    /// Whether the equations are ever tried.
    #[inline]
    pub fn rewrites(self) -> bool {
        self.0.contains(&0)
    }

    /// Whether some argument waits for a demand.
    #[inline]
    pub fn has_demands(self) -> bool {
        self.0.iter().any(|&entry| entry < 0)
    }

    /// The next action, which `progress` then lies after. Places for which `is_unevaluated` fails
    /// are passed over.
    #[inline]
    pub fn next(
        self,
        progress: &mut Progress,
        mut is_unevaluated: impl FnMut(usize) -> bool,
    ) -> Option<Action> {
        while let Some(&entry) = self.0.get(usize::from(progress.0)) {
            progress.0 += 1;
            match entry {
                0 => return Some(Action::Rewrite),
                1.. if is_unevaluated(entry as usize - 1) => {
                    return Some(Action::Evaluate(entry as usize - 1));
                }
                _ => {}
            }
        }
        None
    }
}
