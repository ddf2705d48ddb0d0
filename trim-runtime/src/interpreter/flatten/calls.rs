//! Calls of functions, tables and primitives.

use std::sync::Arc;

use trim_code::lowered::{
    FunctionId, Invocation, Operand, Place, Primitive, Register, Step, Table, Type,
};
use trim_core::signature::{Builtin, OpId};

use super::assembler::{Flattener, Mark, inline};
use crate::heap::{constant_tag, tower_word};
use crate::interpreter::bytecode::{
    Action, INLINE, Kind, LINKAGE, LookupSite, Port, PrimitiveSite, Progression, Slot, Source,
    Tabulated,
};
use crate::store::words::bits;

fn kind(ty: Type) -> Kind {
    match ty {
        Type::Owned => Kind::Owned,
        Type::Borrowed => Kind::Borrowed,
        Type::Bool => Kind::Bool,
        Type::Count | Type::Index | Type::Float => Kind::Number,
        Type::Record(record) => Kind::of_record(record),
        Type::Spare(_) | Type::Partial => unreachable!("no primitive takes a cell under way"),
    }
}

impl Flattener<'_> {
    pub(super) fn call(&mut self, result: Register, id: FunctionId, args: &[Operand]) {
        let callee = self.program.function(id);
        let sources = self.sources(args);
        let to = self.define(result);
        let free = self.free;
        let frame = self.reserve(LINKAGE as usize + sources.len()) + LINKAGE;
        if let Some(further) = sources.get(INLINE..) {
            self.spread(frame + INLINE as Slot, further);
        }
        if let Some(Step::Lookup(table)) = callee.body.first() {
            self.lookup(id, table, &sources, to);
        }
        self.out.emit(Action::Call {
            callee: id.0 as Mark,
            op: callee.op.0,
            frame,
            to,
            args: inline(&sources),
        });
        self.free = free;
    }

    pub(super) fn tail_call(&mut self, id: FunctionId, args: &[Operand]) {
        let mut sources = self.sources(args);
        if sources.len() > INLINE {
            self.reserve(sources.len());
            sources = self.set_aside(&sources);
            self.spread(INLINE as Slot, &sources[INLINE..]);
        }
        self.out.emit(Action::TailCall {
            callee: id.0 as Mark,
            op: self.program.function(id).op.0,
            args: inline(&sources),
        });
    }

    pub(super) fn return_if_listed(&mut self, table: &Table) {
        let parameters = self.function.parameters.iter();
        let args: Vec<Source> = parameters.map(|&it| Source::slot(self.slot(it))).collect();
        let result = self.reserve(1);
        let unlisted = self.out.mark();
        self.lookup(self.id, table, &args, result);
        self.out.emit(Action::Jump(unlisted));
        self.out.emit(Action::Return(Source::slot(result)));
        self.out.place(unlisted);
    }

    fn lookup(&mut self, owner: FunctionId, table: &Table, args: &[Source], to: Slot) {
        let results = self.out.tables.entry(owner).or_insert_with(|| {
            let results = table.results.iter().map(|result| {
                result.map_or_else(Tabulated::default, |listed| Tabulated {
                    word: bits(listed.word),
                    rewrites: listed.rewrites.into(),
                })
            });
            results.collect()
        });
        let domains = table.domains.iter().map(|domain| {
            let distance = match domain.step {
                Some(_) => tower_word(0, 1),
                None => constant_tag(1).into(),
            };
            Progression {
                first: constant_tag(domain.first.0).into(),
                shift: distance.trailing_zeros(),
                count: domain.count as u64,
            }
        });
        let lookups = &mut self.out.bytecode.lookups;
        let site = lookups.len() as u32;
        lookups.push(LookupSite {
            keys: args.iter().copied().zip(domains).collect(),
            results: Arc::clone(results),
        });
        self.out.emit(Action::Lookup { site, to });
    }

    /// Calls a primitive that always has results, which have their slots.
    pub(super) fn invoke(&mut self, call: &Invocation, results: &[Register]) {
        let to = results.first().map_or(0, |&result| self.slot(result));
        if let Some(action) = self.own_instruction(call, to) {
            return self.out.emit(action);
        }
        if let (Primitive::Unary | Primitive::Binary, [Operand::Op(op), _, operands @ ..]) =
            (call.primitive, &call.operands[..])
        {
            let a = self.original(&operands[0]);
            let b = self.original(&operands[operands.len() - 1]);
            let builtin = self.operation(*op);
            self.out.emit(Action::Quick { builtin, to, a, b });
        }
        let next = self.out.mark();
        self.primitive(call, results, next);
        self.out.place(next);
    }

    pub(super) fn operation(&self, op: OpId) -> Builtin {
        let builtin = self.signature.op(op).builtin;
        builtin.expect("only a built-in operator has an operation")
    }

    /// The instruction for a primitive that is hot enough to have one.
    fn own_instruction(&mut self, call: &Invocation, to: Slot) -> Option<Action> {
        use Operand::Op;
        Some(match (call.primitive, &call.operands[..]) {
            (Primitive::Add | Primitive::SaturatingAdd | Primitive::IndexAdd, [a, b]) => {
                Action::Add {
                    to,
                    a: self.source(a),
                    b: self.source(b),
                }
            }
            (Primitive::IndexSubtract, [a, b]) => Action::Subtract {
                to,
                a: self.source(a),
                b: self.source(b),
            },
            (Primitive::IndexMax, [a, b]) => Action::Max {
                to,
                a: self.source(a),
                b: self.source(b),
            },
            (Primitive::CountRewrites, [count]) => Action::CountRewrites(self.source(count)),
            (Primitive::Height, [term, Op(base)]) => Action::Height {
                to,
                term: self.source(term),
                base: self.tag(*base),
            },
            (Primitive::Tower, [Op(base), height]) => Action::Tower {
                to,
                height: self.source(height),
                base: self.tag(*base),
            },
            (Primitive::Lowered | Primitive::LoweredLoan, [term, levels]) => Action::Lower {
                to,
                term: self.source(term),
                levels: self.source(levels),
            },
            (Primitive::Raise | Primitive::RaiseBy, [term, levels @ .., Op(base), Op(step)]) => {
                Action::Raise {
                    to,
                    term: self.source(term),
                    levels: self.source(levels.first().unwrap_or(&Operand::Number(1))),
                    base: self.tag(*base),
                    step: self.tag(*step),
                }
            }
            (Primitive::Unpack, [term]) => Action::Unpack {
                to,
                term: self.source(term),
            },
            _ => return self.float_instruction(call, to),
        })
    }

    fn float_instruction(&mut self, call: &Invocation, to: Slot) -> Option<Action> {
        use Operand::Op;
        Some(match (call.primitive, &call.operands[..]) {
            (Primitive::FloatOfBits, [bits]) => Action::Move {
                to,
                from: self.source(bits),
            },
            (Primitive::FloatOf, [term]) => Action::FloatOf {
                to,
                term: self.source(term),
            },
            (Primitive::FloatBinary, [Op(op), a, b]) => Action::FloatBinary {
                builtin: self.operation(*op),
                to,
                a: self.source(a),
                b: self.source(b),
            },
            (Primitive::FloatTest, [Op(op), a, b]) => Action::FloatTest {
                builtin: self.operation(*op),
                to,
                a: self.source(a),
                b: self.source(b),
            },
            (Primitive::FloatTerm, [float]) => Action::FloatTerm {
                to,
                float: self.source(float),
            },
            (Primitive::ReleaseFloat | Primitive::ReleaseFloats, [Operand::Register(term), ..]) => {
                Action::Release(self.slot(*term))
            }
            _ => return self.collection_instruction(call, to),
        })
    }

    /// Calls any primitive in one instruction, which jumps if it has no results or returns false.
    pub(super) fn primitive(&mut self, call: &Invocation, results: &[Register], otherwise: Mark) {
        let results = results.iter().map(|&result| Port {
            kind: kind(self.function.type_of(result)),
            source: Source::slot(self.slot(result)),
        });
        let mut site = PrimitiveSite {
            primitive: call.primitive,
            operands: Vec::new(),
            results: results.collect(),
            templates: Vec::new(),
            data: Vec::new(),
            free: self.free,
        };
        for (&place, operand) in call.primitive.row().places.iter().zip(&call.operands) {
            self.add_operand(&mut site, place, operand);
        }
        let sites = &mut self.out.bytecode.primitives;
        sites.push(site);
        let site = sites.len() as u32 - 1;
        self.out.emit(Action::Primitive { site, otherwise });
    }

    fn add_operand(&mut self, site: &mut PrimitiveSite, place: Place, operand: &Operand) {
        let (kind, number) = match (place, operand) {
            (Place::Tag, Operand::Op(op)) => (Kind::Number, self.tag(*op).into()),
            (Place::Operation, Operand::Op(op)) => (Kind::Operation(self.operation(*op)), 0),
            (_, Operand::Op(op)) => (Kind::Number, op.index()),
            (_, Operand::Sort(sort)) => (Kind::Number, sort.index()),
            (_, Operand::List(items)) => (Kind::List, items.len()),
            (_, Operand::Data(bytes)) => {
                site.data.push(Arc::clone(bytes));
                (Kind::Data, site.data.len() - 1)
            }
            (_, Operand::Template(code)) => {
                site.templates.push(code.clone());
                (Kind::Template, site.templates.len() - 1)
            }
            _ => {
                let kind = match (place, operand) {
                    (_, Operand::Copy(..)) => Kind::Copied,
                    (Place::Changed(Type::Owned), _) => Kind::Changed,
                    (Place::Value(ty) | Place::Changed(ty @ Type::Record(_)), _) => kind(ty),
                    (Place::Offered, _) => Kind::Owned,
                    _ => unreachable!("only terms and records are changed in place"),
                };
                let source = self.original(operand);
                return site.operands.push(Port { kind, source });
            }
        };
        let source = self.out.constant(number as u64);
        site.operands.push(Port { kind, source });
        let (item_place, items) = match (place, operand) {
            (Place::Slice(ty) | Place::Array(ty), Operand::List(items)) => {
                (Place::Value(ty), items)
            }
            (Place::ChangedArray(ty), Operand::List(items)) => (Place::Changed(ty), items),
            _ => return,
        };
        for item in items {
            self.add_operand(site, item_place, item);
        }
    }
}
