//! The frame of a function: its signature, its loop, its strategy, and its wrappers for tables and `memo`.

use trim_core::signature::{OpId, Signature};

use super::Output;
use crate::lower::graph::{Case, Function, FunctionId, Node, NodeId, Recurrence, Table};
use crate::lower::ownership::has_prologue;
use crate::rust::text::{Code, comment};

/// Without optimization, inlining would only make stack frames larger.
const INLINE: &str = "#[cfg_attr(not(debug_assertions), inline(always))]";

/// What a loop does about the constructors above its recursive call.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Debt {
    Nothing,
    /// It builds them first, leaving a hole.
    Hole,
    /// It counts levels of this tower.
    Levels(OpId),
}

/// Writes one function.
pub(super) struct Writer<'a, 'o> {
    pub output: &'a mut Output<'o>,
    pub signature: &'o Signature,
    pub id: FunctionId,
    pub function: &'o Function,
    pub code: Code,
    pub debt: Debt,
    /// Whether the code has jumped back to its start, and whether it has called itself.
    pub loops: bool,
    pub recurses: bool,
    /// Whether the code at hand seldom runs, so that it should be short rather than quick.
    pub is_cold: bool,
    /// For each node, the last condition or right side that uses it: `2 * case`, plus 1 for a right side.
    pub last_use: Vec<usize>,
}

fn parameters(function: &Function, shares_tally: bool) -> String {
    let tally = if shares_tally {
        ", tally: &mut u64"
    } else {
        ""
    };
    let parameter = |(place, &owned): (usize, &bool)| {
        format!(
            ", mut a{place}: {}",
            if owned { "Val<'h>" } else { "Ref<'a, 'h>" }
        )
    };
    format!(
        "<'a, 'h>(m: &mut Machine<'h>{tally}{}) -> Val<'h> {{",
        function
            .owned
            .iter()
            .enumerate()
            .map(parameter)
            .collect::<String>()
    )
}

/// Each parameter, borrowed.
pub(super) fn borrowed_parameters(function: &Function) -> Vec<String> {
    function
        .owned
        .iter()
        .enumerate()
        .map(|(place, &owned)| format!("a{place}{}", if owned { ".r()" } else { "" }))
        .collect()
}

fn passed_on(function: &Function) -> String {
    (0..function.owned.len())
        .map(|place| format!(", a{place}"))
        .collect()
}

/// The row of the dispatch table, through which the runtime calls the function.
pub(super) fn entry(output: &Output<'_>, id: FunctionId) -> String {
    let (function, name) = (&output.functions[id], output.function_name(id));
    let names: Vec<String> = (0..function.owned.len())
        .map(|place| format!("a{place}"))
        .collect();
    let lent = || {
        names
            .iter()
            .zip(&function.owned)
            .filter(|(_, owned)| !**owned)
            .map(|(name, _)| name)
    };
    let args: String = names
        .iter()
        .zip(&function.owned)
        .map(|(name, &owned)| format!(", {name}{}", if owned { "" } else { ".r()" }))
        .collect();
    let call = match function.inlines {
        true => format!(
            "{{ let tally = &mut 0; let result = {name}(m, tally{args}); m.settle(tally); result }}"
        ),
        false => format!("{name}(m{args})"),
    };
    let body = match function.slot {
        Some(slot) => format!("|m, _| m.constant({slot}, {name})"),
        None if names.is_empty() => format!("|m, _| {call}"),
        None if output.signature.op(function.op).assoc => format!("|m, a0| {call}"),
        None if lent().count() == 0 => {
            format!(
                "|m, term| {{ let [{}] = m.unpack(term); {call} }}",
                names.join(", ")
            )
        }
        None => {
            let releases: String = lent().map(|name| format!("m.forget({name}); ")).collect();
            format!(
                "|m, term| {{ let [{}] = m.unpack(term); let result = {call}; {releases}result }}",
                names.join(", ")
            )
        }
    };
    format!("({}, {body}),", function.op.0)
}

pub(super) fn write(output: &mut Output<'_>, id: FunctionId, code: &mut Code) {
    let (signature, function, mut name) = (
        output.signature,
        &output.functions[id],
        output.function_name(id),
    );
    code.line("");
    code.line(comment(&trim_core::parser::describe_rank(
        signature,
        function.op,
        &signature.op(function.op).ranks[0],
    )));
    if let Some(table) = &function.table {
        write_table(output, function, table, &name, code);
        name += "_rules";
    } else if signature.op(function.op).memo {
        write_memo(function, &name, code);
        name += "_rules";
    } else if function.slot.is_some() {
        code.line("#[cold]");
    } else {
        code.line(if function.inlines {
            INLINE
        } else {
            "#[inline]"
        });
    }
    let mut last_use = vec![0; function.graph.len()];
    for (index, case) in function.cases.iter().enumerate() {
        for (part, root) in [case.condition, Some(case.rhs)].into_iter().enumerate() {
            function
                .graph
                .reachable(root.as_slice(), |_| false)
                .into_iter()
                .for_each(|node| last_use[node] = 2 * index + part);
        }
    }
    let mut writer = Writer {
        output,
        signature,
        id,
        function,
        code: Code::default(),
        debt: Debt::Nothing,
        loops: false,
        recurses: false,
        is_cold: false,
        last_use,
    };
    writer.debt = writer.choose_debt();
    writer.steps();
    code.open(format!(
        "fn {name}{}",
        parameters(function, writer.shares_tally())
    ));
    if !writer.shares_tally() {
        code.line("let tally = &mut 0u64;");
    }
    writer.frame(code);
    code.close("}");
}

fn write_table(
    output: &mut Output<'_>,
    function: &Function,
    table: &Table,
    name: &str,
    code: &mut Code,
) {
    let places = || {
        table
            .domains
            .iter()
            .zip(borrowed_parameters(function))
            .enumerate()
    };
    let indices: String = places()
        .map(|(place, _)| format!("Some(i{place}), "))
        .collect();
    let ordinals: String = places()
        .map(|(_, (domain, arg))| {
            let method = if domain.step.is_some() {
                "level"
            } else {
                "ordinal"
            };
            format!(
                "{arg}.{method}({}, {}), ",
                output.tag(domain.first),
                domain.count
            )
        })
        .collect();
    let index = places()
        .skip(1)
        .fold("i0".to_owned(), |index, (place, (domain, _))| {
            format!("({index}) * {} + i{place}", domain.count)
        });
    code.line(INLINE);
    code.open(format!("fn {name}{}", parameters(function, true)));
    code.line(
        "// For each combination of constants: the result, and the rewrites that lead to it.",
    );
    code.line(format!(
        "static TABLE: [(u32, u32); {}] = {:?};",
        table.entries.len(),
        table.entries
    ));
    code.open(format!("if let ({indices}) = ({ordinals}) {{"));
    code.line(format!("let (word, rewrites) = TABLE[{index}];"));
    code.open(if table.entries.iter().any(|entry| entry.0 == 0) {
        "if word != 0 {"
    } else {
        "{"
    });
    code.line("*tally += rewrites as u64;");
    code.line("return Val::immediate(word as u64);");
    code.close("}");
    code.close("}");
    code.line(format!("{name}_rules(m{})", passed_on(function)));
    code.close("}");
    code.line("#[cold]");
    code.line("#[inline(never)]");
}

fn write_memo(function: &Function, name: &str, code: &mut Code) {
    let releases: String = (0..function.owned.len())
        .filter(|&place| function.owned[place])
        .map(|place| format!("m.release(a{place}); "))
        .collect();
    code.open(format!("fn {name}{}", parameters(function, false)));
    code.open(format!(
        "match m.recall(OpId({}), &[{}]) {{",
        function.op.0,
        borrowed_parameters(function).join(", ")
    ));
    code.line(format!("Ok(known) => {{ {releases}known }}"));
    code.line(format!(
        "Err(key) => {{ let result = {name}_rules(m{}); m.remember(key, result) }}",
        passed_on(function)
    ));
    code.close("}");
    code.close("}");
}

impl Writer<'_, '_> {
    /// The call by which `root` goes round the loop, if it can.
    pub(super) fn recurrence(&self, root: NodeId, debt: Debt) -> Option<Recurrence> {
        let may_wrap = |op: OpId| {
            debt == Debt::Levels(op) || debt == Debt::Hole && self.signature.layout(op).plain
        };
        self.function
            .recurrence(self.id, root, may_wrap)
            .filter(|_| !self.signature.op(self.function.op).memo)
    }

    fn choose_debt(&self) -> Debt {
        let tails = self
            .function
            .cases
            .iter()
            .flat_map(|case| self.function.tails(case.rhs));
        let debt = |tail: NodeId| {
            let Node::Construct(op, _) = self.function.graph.node(tail) else {
                return None;
            };
            let debt = if self.signature.layout(*op).tower_base.is_some() {
                Debt::Levels(*op)
            } else {
                Debt::Hole
            };
            self.recurrence(tail, debt).map(|_| debt)
        };
        // A constant that holds itself has no normal form; as a recursion it fails sooner.
        tails
            .filter_map(debt)
            .find(|_| !self.function.owned.is_empty())
            .unwrap_or(Debt::Nothing)
    }

    /// Leaves the function with `value`.
    pub(super) fn leave(&mut self, value: &str) {
        let exit = if self.debt == Debt::Nothing {
            "return"
        } else {
            "break 'call"
        };
        self.code.line(match self.shares_tally() {
            true => format!("{exit} {value};"),
            false => format!("let value = {value}; m.settle(tally); {exit} value;"),
        });
    }

    fn shares_tally(&self) -> bool {
        self.function.inlines && self.function.table.is_none()
    }

    /// Goes round the loop.
    pub(super) fn again(&mut self) {
        let op = self.function.op.0;
        let check = if let Debt::Levels(_) = self.debt {
            format!("spent_owing({op}, stepped)")
        } else {
            format!("spent({op})")
        };
        self.code.line(format!(
            "m.settle(tally); if m.{check} {{ return Val::NONE; }}"
        ));
        self.code.line("continue 'call;");
        self.loops = true;
    }

    /// Puts the body into its loop, with what must come before and after.
    fn frame(mut self, code: &mut Code) {
        let body = std::mem::take(&mut self.code);
        if self.function.polls || self.recurses {
            code.line(format!(
                "if m.exhausted({}) {{ return Val::NONE; }}",
                self.function.op.0
            ));
        }
        if self.function.cases.iter().any(Case::slides) {
            code.line("// For each rule, the items that are known to hold no match.");
            code.line(format!(
                "let mut clean = [m.take_announced(); {}];",
                self.function.cases.len()
            ));
        }
        match self.debt {
            Debt::Nothing if !self.loops => return code.append(body),
            Debt::Nothing => {}
            Debt::Hole => code.line("let mut result = Val::NONE; let mut hole = &mut result;"),
            Debt::Levels(_) => code.line("let (mut stepped, mut leapt) = (0u64, 0u64);"),
        }
        code.open(if self.debt == Debt::Nothing {
            "'call: loop {"
        } else {
            "let last = 'call: loop {"
        });
        code.append(body);
        code.close(if self.debt == Debt::Nothing {
            "}"
        } else {
            "};"
        });
        match self.debt {
            Debt::Nothing => {}
            Debt::Hole => code.line("*hole = last; result"),
            Debt::Levels(step) => code.line(format!(
                "m.raise_by(last, leapt.saturating_add(stepped), {})",
                self.output.tower(step).unwrap_or_default()
            )),
        }
    }

    /// The operator's strategy from its first `0` on.
    fn steps(&mut self) {
        let (function, layout) = (self.function, self.signature.layout(self.function.op));
        let names = (0..function.owned.len())
            .map(|place| format!("a{place}"))
            .collect::<Vec<_>>()
            .join(", ");
        (0..function.cases.len())
            .for_each(|index| _ = self.count_down(index).or_else(|| self.count_up(index)));
        for &step in &layout.steps[layout.prefix..] {
            if step > 0 {
                self.code.line(format!("a{0} = m.force(a{0});", step - 1));
            } else if step == 0 {
                if has_prologue(self.signature, function) {
                    self.code.line(format!("let mut args = [{names}];"));
                    self.code.open(format!(
                        "if let Some(result) = m.shortcut(OpId({}), &mut args) {{",
                        function.op.0
                    ));
                    self.leave("m.force(result)");
                    self.code.close("}");
                    self.code.line(format!("[{names}] = args;"));
                }
                if self.rules() {
                    return;
                }
            }
        }
        self.code.line("// No equation applies.");
        self.is_cold = true;
        self.stuck();
    }
}
