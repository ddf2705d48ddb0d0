//! A term with one line for each distinct subterm, as after `set print graph on`.

use std::fmt::{self, Write};

use num_bigint::BigInt;
use num_traits::One;
use rustc_hash::FxHashMap;

use super::{gather, iterated, numerals};
use crate::literal::Literal;
use crate::node::{Head, View, tower_base};
use crate::signature::{Builtin, OpId, Signature, SortId};

#[derive(Clone, PartialEq, Eq, Hash)]
struct Vertex {
    label: String,
    args: Vec<usize>,
}

/// The distinct subterms, each after its arguments.
struct Graph<'s> {
    signature: &'s Signature,
    vertices: Vec<Vertex>,
    /// How many symbols each has as a tree.
    sizes: Vec<BigInt>,
    indices: FxHashMap<Vertex, usize>,
}

/// A term whose arguments are being added.
struct Unfinished<V> {
    vertex: Vertex,
    waiting: std::vec::IntoIter<V>,
    address: Option<usize>,
}

pub(super) fn write<V: View>(signature: &Signature, term: V, out: &mut dyn Write) -> fmt::Result {
    let mut graph = Graph {
        signature,
        vertices: Vec::new(),
        sizes: Vec::new(),
        indices: FxHashMap::default(),
    };
    let root = graph.add_term(term);
    graph.write(root, out)
}

impl Graph<'_> {
    fn add_term<V: View>(&mut self, root: V) -> usize {
        let mut shared: FxHashMap<usize, usize> = FxHashMap::default();
        let mut path = vec![self.begin(root)];
        loop {
            let innermost = path.last_mut().expect("the root is unfinished");
            if let Some(arg) = innermost.waiting.next() {
                match arg.shared_address().and_then(|it| shared.get(&it)) {
                    Some(&index) => innermost.vertex.args.push(index),
                    None => path.push(self.begin(arg)),
                }
                continue;
            }
            let finished = path.pop().expect("the root is unfinished");
            let index = self.add(finished.vertex);
            shared.extend(finished.address.map(|address| (address, index)));
            match path.last_mut() {
                Some(parent) => parent.vertex.args.push(index),
                None => return index,
            }
        }
    }

    fn begin<V: View>(&mut self, term: V) -> Unfinished<V> {
        let signature = self.signature;
        let mut waiting = Vec::new();
        let vertex = match term.head() {
            Head::Literal(literal) => self.literal(&literal),
            Head::Op(op, 1) | Head::Tower(op, _) => {
                let (below, times) = iterated(signature, term, op);
                waiting.extend(below);
                match below {
                    Some(_) => self.application(op, &times.into(), Vec::new()),
                    None => self.tower(op, times),
                }
            }
            Head::Op(op, _)
                if signature.op(op).builtin == Some(Builtin::SortTest)
                    && let Head::Literal(Literal::Int(tested)) = term.arg(1).head() =>
            {
                waiting.push(term.arg(0));
                Vertex {
                    label: format!("_::`{}", signature.sort_name(SortId(tested as u16))),
                    args: Vec::new(),
                }
            }
            Head::Op(op, len) => {
                waiting = gather(signature, term, op, len);
                if waiting.is_empty() && len > 0 {
                    waiting.extend(term.args(len));
                }
                self.application(op, &BigInt::one(), Vec::new())
            }
        };
        Unfinished {
            vertex,
            waiting: waiting.into_iter(),
            address: term.shared_address(),
        }
    }

    fn application(&self, op: OpId, times: &BigInt, args: Vec<usize>) -> Vertex {
        let name = &self.signature.maude_spellings()[op].name;
        let label = if times.is_one() {
            name.clone()
        } else {
            format!("{name}^{times}")
        };
        Vertex { label, args }
    }

    fn tower(&mut self, op: OpId, height: u64) -> Vertex {
        let (levels, times) = if self.signature.op(op).iter {
            (1, BigInt::from(height))
        } else {
            (height, BigInt::one())
        };
        let base = tower_base(self.signature, op);
        let mut top = self.application(base, &BigInt::one(), Vec::new());
        for _ in 0..levels {
            let below = self.add(top);
            top = self.application(op, &times, vec![below]);
        }
        top
    }

    fn literal(&mut self, literal: &Literal) -> Vertex {
        let mut args = Vec::new();
        if let Some(spelt) = numerals::spell(self.signature, literal) {
            for arg in &spelt.args {
                let vertex = self.literal(arg);
                args.push(self.add(vertex));
            }
            return self.application(spelt.op, &spelt.times, args);
        }
        let spellings = self.signature.maude_spellings();
        let label = match literal {
            Literal::Variable(it) if !spellings.is_declared(&it.name, it.sort) => {
                format!("{}:{}", it.name, self.signature.sort_name(it.sort))
            }
            _ => literal.maude().to_string(),
        };
        Vertex { label, args }
    }

    fn add(&mut self, vertex: Vertex) -> usize {
        *self.indices.entry(vertex).or_insert_with_key(|vertex| {
            let below: BigInt = vertex.args.iter().map(|&arg| &self.sizes[arg]).sum();
            self.sizes.push(below + 1);
            self.vertices.push(vertex.clone());
            self.vertices.len() - 1
        })
    }

    /// Writes the vertices, numbered in prefix order.
    fn write(&self, root: usize, out: &mut dyn Write) -> fmt::Result {
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        let mut ordered = Vec::new();
        let mut pending = vec![root];
        while let Some(index) = pending.pop() {
            numbers.entry(index).or_insert_with(|| {
                pending.extend(self.vertices[index].args.iter().rev());
                ordered.push(&self.vertices[index]);
                ordered.len() - 1
            });
        }
        let (symbols, nodes) = (&self.sizes[root], ordered.len());
        let ending = if nodes == 1 { "" } else { "s" };
        writeln!(out, "Begin{{Graph Representation}}")?;
        writeln!(
            out,
            "[Term has {symbols} operator symbol{ending} while graph has {nodes} node{ending}.]"
        )?;
        for (number, vertex) in ordered.into_iter().enumerate() {
            write!(out, "#{number} = {}", vertex.label)?;
            for (place, arg) in vertex.args.iter().enumerate() {
                let before = if place == 0 { "(" } else { ", " };
                write!(out, "{before}#{}", numbers[arg])?;
            }
            writeln!(out, "{}", if vertex.args.is_empty() { "" } else { ")" })?;
        }
        write!(out, "End{{Graph Representation}}")
    }
}
