//! The lowered form as text, for people and for snapshots. Nothing reads it back.

use trim_core::signature::{OpId, Signature};

use super::program::{Function, Inlining, Program, Tally};
use super::step::{Assignment, Cell, FunctionId, Guard, Invocation, Key, Label, Step, Test};
use super::value::{Cells, Name, Operand, Register, Type, Word};

/// The text of a program for a module with this signature.
pub fn print(signature: &Signature, program: &Program) -> String {
    let mut text = String::new();
    for (index, function) in program.functions.iter().enumerate() {
        let mut printer = Printer {
            signature,
            program,
            function,
            text: &mut text,
            depth: 0,
        };
        printer.function(FunctionId(index));
    }
    text
}

struct Printer<'a> {
    signature: &'a Signature,
    program: &'a Program,
    function: &'a Function,
    text: &'a mut String,
    depth: usize,
}

fn commas<T>(items: &[T], show: impl Fn(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn rarity(cells: Cells) -> &'static str {
    match cells {
        Cells::Often => "",
        Cells::Seldom => " rare",
    }
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.depth));
        self.text.push_str(line);
        self.text.push('\n');
    }

    fn function(&mut self, id: FunctionId) {
        let function = self.function;
        let inlining = match function.inlining {
            Inlining::Always => " inline",
            Inlining::Never => " apart",
            Inlining::Cold => " cold",
            Inlining::Allowed | Inlining::Indifferent => "",
        };
        let tally = match function.tally {
            Tally::Own => "",
            Tally::Shared => " shares-tally",
        };
        let (name, parameters) = (self.callee(id), self.definitions(&function.parameters));
        let heading = format!("function {name}({parameters}){inlining}{tally}");
        self.block(&heading, &function.body);
        self.line("");
    }

    fn block(&mut self, heading: &str, steps: &[Step]) {
        self.line(heading);
        self.depth += 1;
        for step in steps {
            self.step(step);
        }
        self.depth -= 1;
    }

    fn otherwise(&mut self, steps: &[Step]) {
        if !steps.is_empty() {
            self.block("else", steps);
        }
    }

    fn step(&mut self, step: &Step) {
        match step {
            Step::If {
                test,
                then,
                otherwise,
            } => {
                self.block(&format!("if {}", self.test(test)), then);
                self.otherwise(otherwise);
            }
            Step::IfSome {
                call,
                results,
                then,
                otherwise,
            } => {
                let heading = format!("if {}{}", self.results(results), self.invocation(call));
                self.block(&heading, then);
                self.otherwise(otherwise);
            }
            Step::Switch {
                term,
                arms,
                otherwise,
            } => {
                self.line(&format!("switch {}", self.operand(term)));
                for arm in arms {
                    let heading = match arm.key {
                        Key::Tag(op) => format!("case tag {}", self.op(op)),
                        Key::Word(word) => format!("case {}", self.word(word)),
                    };
                    self.block(&heading, &arm.body);
                }
                self.otherwise(otherwise);
            }
            Step::Block { label, body } => {
                self.block(&format!("block {}", self.label(*label)), body);
            }
            Step::Loop { label, body } => self.block(&format!("loop {}", self.label(*label)), body),
            _ => self.line(&self.simple_step(step)),
        }
    }

    /// A step that has no blocks.
    fn simple_step(&self, step: &Step) -> String {
        let define = |to: &Register, value: String| self.results(&[*to]) + &value;
        match step {
            Step::Note(note) => format!("--- {note}"),
            Step::Declare(register) => format!("declare {}", self.definitions(&[*register])),
            Step::Let { to, value } => define(to, self.operand(value)),
            Step::Assign(assignments) => commas(assignments, |Assignment { to, value }| {
                format!("{} := {}", self.register(*to), self.operand(value))
            }),
            Step::Decide { to, test } => define(to, self.test(test)),
            Step::Invoke { call, results } => self.results(results) + &self.invocation(call),
            Step::Release(term, cells) => {
                format!("release{} {}", rarity(*cells), self.register(*term))
            }
            Step::Read { term, fields } => {
                format!("{}read {}", self.results(fields), self.register(*term))
            }
            Step::Open {
                term,
                fields,
                spare,
                cells,
            } => {
                let results = self.results(&[spare.as_slice(), fields].concat());
                format!("{results}open{} {}", rarity(*cells), self.register(*term))
            }
            Step::Build { to, cell } => define(to, format!("build {}", self.cell(cell))),
            Step::Begin(partial) => define(partial, "hole".into()),
            Step::Link { partial, cell, .. } => {
                format!("link {} to {}", self.register(*partial), self.cell(cell))
            }
            Step::Plug { to, partial, value } => {
                let (partial, value) = (self.register(*partial), self.operand(value));
                define(to, format!("plug {partial} with {value}"))
            }
            Step::Call { to, callee, args } => define(to, self.call(*callee, args)),
            Step::TailCall { callee, args } => format!("return {}", self.call(*callee, args)),
            Step::Return(value) => format!("return {}", self.operand(value)),
            Step::Lookup(table) => format!("return if in table of {}", table.results.len()),
            Step::Tally(rewrites) => format!("tally {rewrites}"),
            Step::Settle => "settle".into(),
            Step::Guard(Guard::Call) => "guard call".into(),
            Step::Guard(Guard::Loop) => "guard loop".into(),
            Step::Guard(Guard::Pending(depth)) => format!("guard loop {}", self.register(*depth)),
            Step::Guard(Guard::Search) => "guard search".into(),
            Step::Rarely => "rarely".into(),
            Step::Break(label) => format!("break {}", self.label(*label)),
            Step::Continue(label) => format!("continue {}", self.label(*label)),
            _ => unreachable!("a step with blocks takes several lines"),
        }
    }

    fn test(&self, test: &Test) -> String {
        match test {
            Test::Flag(flag) => self.register(*flag),
            Test::Is(term, word) => format!("{} is {}", self.operand(term), self.word(*word)),
            Test::HasSort(test) => {
                let sort = self.signature.sort_name(test.sort);
                format!("{} has sort {sort}", self.register(test.term))
            }
            Test::Holds(call) => self.invocation(call),
            Test::Not(test) => format!("not({})", self.test(test)),
            Test::All(tests) => format!("all({})", commas(tests, |test| self.test(test))),
        }
    }

    fn call(&self, callee: FunctionId, args: &[Operand]) -> String {
        format!("call {}({})", self.callee(callee), self.operands(args))
    }

    fn callee(&self, id: FunctionId) -> String {
        format!("{}#{}", self.program.function(id).name, id.0)
    }

    fn invocation(&self, call: &Invocation) -> String {
        format!("{:?}({})", call.primitive, self.operands(&call.operands))
    }

    fn cell(&self, cell: &Cell) -> String {
        let term = format!("{}({})", self.op(cell.op), self.operands(&cell.fields));
        match cell.spare {
            Some(spare) => format!("{term} in {}", self.register(spare)),
            None => term,
        }
    }

    fn label(&self, label: Label) -> String {
        format!("'{}.{}", self.function.labels[label.0], label.0)
    }

    fn results(&self, results: &[Register]) -> String {
        if results.is_empty() {
            return String::new();
        }
        self.definitions(results) + " = "
    }

    fn definitions(&self, registers: &[Register]) -> String {
        commas(registers, |&register| {
            let ty = match self.function.type_of(register) {
                Type::Owned => "owned",
                Type::Borrowed => "borrowed",
                Type::Bool => "bool",
                Type::Count => "count",
                Type::Index => "index",
                Type::Float => "float",
                Type::Spare(_) => "spare",
                Type::Partial => "partial",
                Type::Record(record) => record.name,
            };
            format!("{ty} {}", self.register(register))
        })
    }

    fn register(&self, register: Register) -> String {
        let name = match &self.function.locals[register.index()].name {
            Name::Role(role) => role,
            Name::Variable(name) => name.as_str(),
            Name::Op(op) => &self.op(*op),
            Name::Sort(sort) => self.signature.sort_name(*sort),
        };
        format!("{name}.{}", register.0)
    }

    fn operands(&self, operands: &[Operand]) -> String {
        commas(operands, |operand| self.operand(operand))
    }

    fn operand(&self, operand: &Operand) -> String {
        match operand {
            Operand::Register(register) => self.register(*register),
            Operand::Copy(term, cells) => {
                format!("copy{} {}", rarity(*cells), self.register(*term))
            }
            Operand::Word(word) => self.word(*word),
            Operand::Number(number) => number.to_string(),
            Operand::Bool(truth) => truth.to_string(),
            Operand::Op(op) => self.op(*op),
            Operand::Sort(sort) => self.signature.sort_name(*sort).into(),
            Operand::List(items) => format!("[{}]", self.operands(items)),
            Operand::Data(bytes) => format!("<{} bytes>", bytes.len()),
            Operand::Template(code) => {
                let symbols = commas(code, |&(op, number)| match OpId(op) {
                    OpId::NONE => format!("${number}"),
                    op => self.op(op),
                });
                format!("postfix[{symbols}]")
            }
        }
    }

    fn word(&self, word: Word) -> String {
        match word {
            Word::NONE => "none".into(),
            Word::Tower(constant, 0) => self.op(constant),
            Word::Tower(base, height) => format!("{}^{height}", self.op(base)),
            Word::Int(value) => value.to_string(),
            Word::Id(index) => format!("identifier#{index}"),
            Word::String(short) => short.literal().to_string(),
        }
    }

    fn op(&self, op: OpId) -> String {
        self.signature.op(op).form.to_string()
    }
}
