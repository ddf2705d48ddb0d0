//! Views: which sorts and operators of a module stand for those of a theory, and what a view may leave out.
//!
//! A view keeps its entries by name, so that it serves any theory that has those names.

use std::rc::Rc;

use trim_core::lexer::tokenize;
use trim_core::parser::{Atom, Input, StepKind};
use trim_core::signature::{Form, SortId};

use super::morphism::Morphism;
use super::symbols::*;
use super::{Database, Module, Parameter, Scope};
use crate::diagnostic::{Checked, Diagnostic};
use crate::source::Span;
use crate::syntax::{Mapping, ModuleExpr, ModuleExprKind, Phrase, ViewSyntax};

/// What a view says that an operator stands for.
#[derive(Clone)]
enum Target {
    /// The operator with this form that fits the rank.
    Form(Form, Span),
    /// A term over these variables, which stand for the arguments.
    Term(Vec<String>, Phrase),
}

/// The entries of a view, and the module that it leads to.
#[derive(Clone)]
pub struct View {
    /// The module.
    pub target: Rc<Module>,
    sorts: Vec<(String, SortKey)>,
    /// The form and perhaps the argument sorts' names of a theory's operator, and what it stands for.
    operators: Vec<(Form, Option<Vec<String>>, Target)>,
    /// Where the theory's principal sort goes, if not to the target's.
    principal: Option<SortKey>,
}

/// The sorts and operators that a view must give images.
struct Requirements {
    sorts: Vec<SortKey>,
    operators: Vec<OpKey>,
    principal: Option<SortKey>,
}

impl View {
    fn plain(target: Rc<Module>) -> Self {
        Self {
            target,
            sorts: Vec::new(),
            operators: Vec::new(),
            principal: None,
        }
    }
}

impl Database {
    fn requirements(&self, theory: &Module, home: Option<HomeKey>) -> Requirements {
        let is_required =
            |declarer: HomeKey, loose: bool| home.map_or(loose, |home| home == declarer);
        let sorts: Vec<SortKey> = theory
            .sorts
            .iter()
            .copied()
            .filter(|&sort| is_required(self.symbols[sort].home, self.symbols[sort].loose))
            .collect();
        let operators = theory
            .operators
            .iter()
            .copied()
            .filter(|&op| is_required(self.symbols[op].home, self.symbols[op].loose))
            .collect();
        Requirements {
            principal: theory
                .principal
                .filter(|sort| sorts.contains(sort))
                .or(sorts.first().copied()),
            sorts,
            operators,
        }
    }

    /// Checks a view at the top of a file against its own theory.
    pub fn define_view(&mut self, syntax: &ViewSyntax, span: Span) -> Checked<View> {
        let Some(source) = &syntax.source else {
            return Diagnostic::error(span, "this view needs `from` and a theory").fail();
        };
        let theory = self.evaluate_ground(source, None)?;
        let mut view = self.read_view(syntax, &theory, None)?;
        let (requirements, mut morphism) = (self.requirements(&theory, None), Morphism::default());
        self.resolve(&mut morphism, &theory, &requirements, &view, span)?;
        view.sorts = requirements
            .sorts
            .iter()
            .map(|&sort| (self.symbols[sort].name.clone(), morphism.sorts[&sort]))
            .collect();
        view.principal = requirements.principal.map(|sort| morphism.sorts[&sort]);
        Ok(view)
    }

    fn read_view(
        &mut self,
        syntax: &ViewSyntax,
        theory: &Module,
        context: Option<&Module>,
    ) -> Checked<View> {
        let mut view = View::plain(self.evaluate(&syntax.target, context)?);
        let (scope, mut variables) = (Scope::new(&self.symbols, theory), Vec::new());
        for mapping in &syntax.mappings {
            match mapping {
                Mapping::Sort(from, to) => {
                    let (from, name) = (self.sort(theory, from)?, &to.word.text);
                    if self.sorts_named(&view.target, name).is_empty() && !view.target.is_broken {
                        let known = view
                            .target
                            .sorts
                            .iter()
                            .map(|&sort| self.symbols[sort].name.as_str());
                        return Diagnostic::error(
                            to.word.span,
                            format!(
                                "the view's target {} has no sort `{name}`",
                                view.target.name
                            ),
                        )
                        .suggest(name, known)
                        .fail();
                    }
                    view.sorts.push((
                        self.symbols[from].name.clone(),
                        self.sort(&view.target, to)?,
                    ));
                }
                Mapping::Variables(names, sort) => {
                    let sort = scope.sort_id(self.sort(theory, sort)?);
                    variables.extend(names.iter().map(|name| (name.text.clone(), sort)));
                }
                Mapping::Operator(from, rank, to) => {
                    let (op, target, is_specific) = match self.operators_named(theory, mapping)?[..]
                    {
                        [op] if self.symbols[op].args.is_empty() => {
                            (op, Target::Term(Vec::new(), to.clone()), false)
                        }
                        [op, ..] => (op, Target::Form(self.form_of(to), to.span), rank.is_some()),
                        [] if variables.is_empty() => return self.no_such_operator(theory, from),
                        [] => self
                            .read_term_entry(&scope, theory, &variables, from)
                            .map(|(op, names)| (op, Target::Term(names, to.clone()), true))?,
                    };
                    let sorts = is_specific.then(|| {
                        self.symbols[op]
                            .args
                            .iter()
                            .map(|&sort| self.symbols[sort].name.clone())
                            .collect()
                    });
                    view.operators
                        .push((self.symbols[op].form.clone(), sorts, target));
                }
            }
        }
        Ok(view)
    }

    /// The operator and the variables' names in the `f(X, Y)` of `op f(X, Y) to ..`.
    fn read_term_entry(
        &self,
        scope: &Scope,
        theory: &Module,
        variables: &[(String, SortId)],
        phrase: &Phrase,
    ) -> Checked<(OpKey, Vec<String>)> {
        if let (Tree::Apply(op, args), _) =
            self.parse_tree(scope, theory, variables, phrase, |_| true)?
        {
            let names: OrderedSet<String> = args
                .iter()
                .filter_map(|arg| {
                    if let Tree::Var(index) = arg {
                        Some(variables[*index].0.clone())
                    } else {
                        None
                    }
                })
                .collect();
            if names.len() == args.len() {
                return Ok((op, names.into_iter().collect()));
            }
        }
        Diagnostic::error(
            phrase.span,
            "expected one operator, applied to distinct variables",
        )
        .fail()
    }

    /// The view that an argument of an instance stands for.
    pub(super) fn argument_view(
        &mut self,
        argument: &ModuleExpr,
        parameter: &Parameter,
        context: Option<&Module>,
    ) -> Checked<Rc<View>> {
        match &*argument.kind {
            ModuleExprKind::View(syntax) => {
                return self
                    .read_view(syntax, &parameter.copy, context)
                    .map(Rc::new);
            }
            ModuleExprKind::Operator(form, module) => {
                let mut view = View::plain(self.named(module, context)?);
                let Some(&op) = self
                    .requirements(&parameter.copy, Some(parameter.home))
                    .operators
                    .first()
                else {
                    return Diagnostic::error(
                        argument.span,
                        format!(
                            "parameter {} has no operator for this one to stand for",
                            parameter.name
                        ),
                    )
                    .fail();
                };
                view.operators.push((
                    self.symbols[op].form.clone(),
                    None,
                    Target::Form(form.clone(), argument.span),
                ));
                return Ok(Rc::new(view));
            }
            ModuleExprKind::Name(name)
                if context.is_none_or(|context| {
                    context
                        .parameters
                        .iter()
                        .all(|parameter| parameter.name != name.text)
                }) =>
            {
                if let Some((context, &[sort])) = context
                    .map(|context| (context, self.sorts_named(context, &name.text)))
                    .as_ref()
                    .map(|(c, sorts)| (c, &sorts[..]))
                {
                    let target = Module {
                        parameters: Vec::new(),
                        principal: Some(sort),
                        ..Module::clone(context)
                    };
                    return Ok(Rc::new(View {
                        principal: Some(sort),
                        ..View::plain(Rc::new(target))
                    }));
                } else if let Some(view) = self.views.get(&name.text) {
                    if !view.target.parameters.is_empty() {
                        return Diagnostic::error(
                            name.span,
                            format!(
                                "this view leads to {}, which has parameters",
                                view.target.name
                            ),
                        )
                        .fail();
                    }
                    return Ok(view.clone());
                }
            }
            _ => {}
        }
        Ok(Rc::new(View::plain(
            self.evaluate_ground(argument, context)?,
        )))
    }

    /// Extends `morphism` with the images of a parameter's sorts and operators.
    pub(super) fn bind_parameter(
        &mut self,
        morphism: &mut Morphism,
        parameter: &Parameter,
        view: &View,
        span: Span,
    ) -> Checked<()> {
        let requirements = self.requirements(&parameter.copy, Some(parameter.home));
        self.resolve(morphism, &parameter.copy, &requirements, view, span)?;
        morphism.replaced.extend(requirements.operators);
        Ok(())
    }

    fn resolve(
        &mut self,
        morphism: &mut Morphism,
        theory: &Module,
        requirements: &Requirements,
        view: &View,
        span: Span,
    ) -> Checked<()> {
        let fail = |message: String| {
            if view.target.is_broken {
                Err(None)
            } else {
                Diagnostic::error(span, message).fail()
            }
        };
        for &sort in &requirements.sorts {
            let Some(image) = self.sort_image(sort, requirements, view) else {
                return fail(format!(
                    "the view finds no image for sort {} in {}",
                    self.symbols[sort].name, view.target.name
                ));
            };
            morphism.sorts.insert(sort, image);
        }
        let scope = Scope::new(&self.symbols, &view.target);
        for &(lower, upper) in theory.subsorts.iter().filter(|(lower, upper)| {
            requirements.sorts.contains(lower) && requirements.sorts.contains(upper)
        }) {
            if !scope.signature.leq(
                scope.sort_id(morphism.sorts[&lower]),
                scope.sort_id(morphism.sorts[&upper]),
            ) {
                return fail(format!(
                    "the view does not keep the subsort {} < {}",
                    self.symbols[lower].name, self.symbols[upper].name
                ));
            }
        }
        // Constants come last, since one may be the identity of another operator's image.
        let (constants, others): (Vec<OpKey>, Vec<OpKey>) = requirements
            .operators
            .iter()
            .partition(|&&op| self.symbols[op].args.is_empty());
        for op in others.into_iter().chain(constants) {
            let declared = self.symbols[op].clone();
            let sorts: Vec<SortId> = declared
                .args
                .iter()
                .chain([&declared.result])
                .map(|&sort| scope.sort_id(morphism.sort(&mut self.symbols, sort)))
                .collect();
            let rank = Wanted {
                scope: &scope,
                target: &view.target,
                args: &sorts[..declared.args.len()],
                result: sorts[declared.args.len()],
            };
            let image = match self.entry_for(&declared, view) {
                Some(target) => Some(self.explicit_image(&rank, target)?),
                None => self.default_image(&rank, op, requirements, morphism),
            };
            let Some(image) = image else {
                return fail(format!(
                    "the view finds no image for `{}` in {}",
                    declared.form, view.target.name
                ));
            };
            morphism.operators.insert(op, image);
        }
        Ok(())
    }

    fn entry_for<'v>(&self, op: &OpDecl, view: &'v View) -> Option<&'v Target> {
        let names = || op.args.iter().map(|&sort| &self.symbols[sort].name);
        let arity_fits = |target: &Target| !matches!(target, Target::Term(variables, _) if variables.len() != op.args.len());
        let entries = || {
            view.operators
                .iter()
                .filter(|(form, _, target)| *form == op.form && arity_fits(target))
        };
        let exact =
            entries().find(|(_, sorts, _)| sorts.as_ref().is_some_and(|sorts| names().eq(sorts)));
        exact
            .or_else(|| entries().min_by_key(|(_, sorts, _)| sorts.is_some()))
            .map(|(.., target)| target)
    }

    fn sort_image(
        &self,
        sort: SortKey,
        requirements: &Requirements,
        view: &View,
    ) -> Option<SortKey> {
        let (name, is_principal) = (
            &self.symbols[sort].name,
            requirements.principal == Some(sort),
        );
        let explicit = view
            .sorts
            .iter()
            .find(|(known, _)| known == name)
            .map(|(_, image)| *image);
        let namesakes = self.sorts_named(&view.target, name);
        let proper = namesakes
            .iter()
            .copied()
            .rfind(|&image| !self.symbols[self.symbols[image].home].is_parameter);
        // An entry such as `op f to sq_` settles the sorts of `f`, if only one operator has that form.
        let implied = requirements
            .operators
            .iter()
            .map(|&op| &self.symbols[op])
            .find_map(|op| {
                let Target::Form(form, _) = self.entry_for(op, view)? else {
                    return None;
                };
                let mut images = view
                    .target
                    .operators
                    .iter()
                    .map(|&image| &self.symbols[image])
                    .filter(|image| image.form == *form);
                let image = images
                    .next()
                    .filter(|image| images.next().is_none() && image.args.len() == op.args.len())?;
                let place = op
                    .args
                    .iter()
                    .chain([&op.result])
                    .position(|&place| place == sort)?;
                Some(image.args.get(place).copied().unwrap_or(image.result))
                    .filter(|&image| image != SortKey::UNIVERSAL)
            });
        let principal = |image: Option<SortKey>| image.filter(|_| is_principal);
        let scope = std::cell::LazyCell::new(|| Scope::new(&self.symbols, &view.target));
        let usual = principal(view.target.principal).filter(|&usual| {
            implied.is_none_or(|implied| {
                scope
                    .signature
                    .leq(scope.sort_id(usual), scope.sort_id(implied))
            })
        });
        explicit
            .or(principal(view.principal))
            .or(proper)
            .or(usual)
            .or(implied)
            .or(namesakes.last().copied())
    }

    /// The operators of the target that take the wanted arguments and give a related result; the best fit first.
    fn fitting(&self, wanted: &Wanted<'_>, accept: impl Fn(&OpDecl) -> bool) -> Vec<OpKey> {
        let (scope, signature) = (wanted.scope, &wanted.scope.signature);
        let fits = |op: &OpDecl| {
            op.args.len() == wanted.args.len()
                && op
                    .args
                    .iter()
                    .zip(wanted.args)
                    .all(|(&place, &arg)| signature.leq(arg, scope.sort_id(place)))
                && signature
                    .order
                    .connected(scope.sort_id(op.result), wanted.result)
        };
        let mut found: Vec<OpKey> = wanted
            .target
            .operators
            .iter()
            .copied()
            .filter(|&op| accept(&self.symbols[op]) && fits(&self.symbols[op]))
            .collect();
        found.sort_by_key(|&op| {
            !signature.leq(scope.sort_id(self.symbols[op].result), wanted.result)
        });
        found
    }

    fn operator_image(&self, wanted: &Wanted<'_>, op: OpKey) -> Tree {
        wanted.coerce(
            Tree::of_operator(op, wanted.args.len()),
            wanted.scope.sort_id(self.symbols[op].result),
        )
    }

    fn explicit_image(&self, wanted: &Wanted<'_>, target: &Target) -> Checked<Tree> {
        let signature = &wanted.scope.signature;
        let rank = || {
            wanted
                .args
                .iter()
                .map(|&sort| format!("{} ", signature.sort_name(sort)))
                .collect::<String>()
                + "-> "
                + signature.sort_name(wanted.result)
        };
        match target {
            Target::Form(form, span) => match self.fitting(wanted, |op| op.form == *form).first() {
                Some(&op) => Ok(self.operator_image(wanted, op)),
                None => Diagnostic::error(
                    *span,
                    format!(
                        "module {} has no operator `{form} : {}`",
                        wanted.target.name,
                        rank()
                    ),
                )
                .fail(),
            },
            Target::Term(names, phrase) => {
                let variables: Vec<_> = names
                    .iter()
                    .cloned()
                    .zip(wanted.args.iter().copied())
                    .collect();
                let (term, sort) =
                    self.parse_tree(wanted.scope, wanted.target, &variables, phrase, |sort| {
                        signature.order.connected(sort, wanted.result)
                    })?;
                if !signature.order.connected(sort, wanted.result) {
                    return Diagnostic::error(
                        phrase.span,
                        format!(
                            "this term has sort {}, but the operator needs `{}`",
                            signature.sort_name(sort),
                            rank()
                        ),
                    )
                    .fail();
                }
                Ok(wanted.coerce(term, sort))
            }
        }
    }

    /// The operator of the same form; else for an identity, that of its operator's image; else the only one that fits.
    fn default_image(
        &self,
        wanted: &Wanted<'_>,
        op: OpKey,
        requirements: &Requirements,
        morphism: &Morphism,
    ) -> Option<Tree> {
        let (scope, form) = (wanted.scope, &self.symbols[op].form);
        let namesake = || {
            self.fitting(wanted, |other| other.form == *form)
                .first()
                .map(|&other| self.operator_image(wanted, other))
        };
        let identity = || {
            let is_its_identity = |other: &&OpKey| matches!(&self.symbols[**other].identity, Some((Tree::Apply(identity, _), _)) if *identity == op);
            let Tree::Apply(image, _) = morphism
                .operators
                .get(requirements.operators.iter().find(is_its_identity)?)?
            else {
                return None;
            };
            scope.ranks[scope.op_id(*image).index()]
                .iter()
                .find_map(|&rank| Some(self.symbols[rank].identity.clone()?.0))
        };
        let only = || {
            let is_candidate = |other: &OpDecl| {
                !other.args.contains(&SortKey::UNIVERSAL)
                    && scope
                        .signature
                        .leq(scope.sort_id(other.result), wanted.result)
            };
            let found = self.fitting(wanted, is_candidate);
            found
                .first()
                .filter(|&&first| {
                    found
                        .iter()
                        .all(|&other| scope.op_id(other) == scope.op_id(first))
                })
                .map(|&other| self.operator_image(wanted, other))
        };
        namesake()
            .or_else(|| wanted.literal(form))
            .or_else(identity)
            .or_else(only)
    }
}

/// The rank that an operator's image must have, in the view's target.
struct Wanted<'a> {
    scope: &'a Scope,
    target: &'a Module,
    args: &'a [SortId],
    result: SortId,
}

impl Wanted<'_> {
    fn coerce(&self, term: Tree, sort: SortId) -> Tree {
        if self.scope.signature.leq(sort, self.result) {
            term
        } else {
            Tree::Retract(
                self.scope.sort_key(sort),
                self.scope.sort_key(self.result),
                Box::new(term),
            )
        }
    }

    /// The literal that a constant's form spells, such as `0`.
    fn literal(&self, form: &Form) -> Option<Tree> {
        let (text, signature) = (form.to_string(), &self.scope.signature);
        let input = Input {
            signature,
            text: &text,
            tokens: &tokenize(&text),
            variables: &[],
        };
        let readings = input
            .parse(|sort| signature.leq(sort, self.result))
            .ok()
            .filter(|_| self.args.is_empty())?;
        let (best, mut literal) = (
            readings
                .best()
                .ok()
                .filter(|best| signature.leq(best.sort, self.result))?,
            None,
        );
        let listed = readings.steps(best, |step| {
            literal = if let StepKind::Atom(Atom::Literal(literal)) = step.kind {
                Some(literal)
            } else {
                None
            }
        });
        listed.ok().and(literal).map(Tree::Literal)
    }
}
