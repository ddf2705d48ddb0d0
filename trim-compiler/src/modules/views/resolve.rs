//! The image of each sort and operator of a theory: what a view says, or else what OBJ3 infers.

use trim_core::lexer::tokenize;
use trim_core::parser::Sentence;
use trim_core::signature::{Form, SortId};
use trim_core::term::Node;

use super::{Requirements, Target, View};
use crate::diagnostic::{Checked, Diagnostic, already_reported};
use crate::modules::database::Database;
use crate::modules::morphism::Morphism;
use crate::modules::scope::Scope;
use crate::modules::symbols::{OpDecl, OpKey, SortKey, Subsort};
use crate::modules::terms::TermParser;
use crate::modules::tree::Tree;
use crate::source::Span;
use crate::syntax::{Located, Phrase};

impl Database {
    /// Adds the images of all that is required to `morphism`. Errors are shown at `span`.
    pub(super) fn resolve(
        &mut self,
        morphism: &mut Morphism,
        requirements: &Requirements<'_>,
        view: &View,
        span: Span,
    ) -> Checked<()> {
        let scope = Scope::new(&self.symbols, &view.target);
        let site = Site {
            requirements,
            view,
            scope: &scope,
            span,
        };
        site.map_sorts(self, morphism)?;
        site.check_subsorts(self, morphism)?;
        // Constants come last, since one may be the identity of another operator's image.
        let mut operators = requirements.operators.clone();
        operators.sort_by_key(|&op| self.symbols[op].args.is_empty());
        for op in operators {
            let mut sorts: Vec<SortKey> = self.symbols[op].rank().collect();
            for sort in &mut sorts {
                *sort = morphism.sort(&mut self.symbols, *sort);
            }
            let image = site.operator_image(self, morphism, op, &sorts)?;
            morphism.operators.insert(op, image);
        }
        Ok(())
    }
}

/// One use of a view for one theory.
struct Site<'a> {
    requirements: &'a Requirements<'a>,
    view: &'a View,
    /// The signature of the view's target.
    scope: &'a Scope,
    span: Span,
}

impl Site<'_> {
    fn fail<T>(&self, message: String) -> Checked<T> {
        if self.view.target.is_broken {
            return already_reported();
        }
        Diagnostic::error(self.span, message).fail()
    }

    fn map_sorts(&self, database: &Database, morphism: &mut Morphism) -> Checked<()> {
        for &sort in &self.requirements.sorts {
            let Some(image) = self.sort_image(database, sort) else {
                let name = &database.symbols[sort].name;
                let target = &self.view.target.name;
                return self.fail(format!(
                    "the view finds no image for sort {name} in {target}"
                ));
            };
            morphism.sorts.insert(sort, image);
        }
        Ok(())
    }

    fn check_subsorts(&self, database: &Database, morphism: &Morphism) -> Checked<()> {
        let symbols = &database.symbols;
        let required = &self.requirements.sorts;
        for &key in self.requirements.theory.subsorts.iter() {
            let Subsort { lower, upper } = symbols[key];
            if required.contains(&lower)
                && required.contains(&upper)
                && !self
                    .scope
                    .leq(morphism.sorts[&lower], morphism.sorts[&upper])
            {
                let lower = &symbols[lower].name;
                let upper = &symbols[upper].name;
                return self.fail(format!(
                    "the view does not keep the subsort {lower} < {upper}"
                ));
            }
        }
        Ok(())
    }

    /// What the view says; else the sort of the same name; else the principal sort for the
    /// principal sort; else what an operator's entry implies; else a parameter's sort of that name.
    fn sort_image(&self, database: &Database, sort: SortKey) -> Option<SortKey> {
        let view = self.view;
        let name = &database.symbols[sort].name;
        if let Some(entry) = view.sorts.iter().find(|entry| entry.name == *name) {
            return Some(entry.image);
        }
        let is_principal = self.requirements.principal == Some(sort);
        if is_principal && view.principal.is_some() {
            return view.principal;
        }
        let namesakes = database.sorts_named(&view.target, name);
        if let Some(&namesake) = namesakes
            .iter()
            .rfind(|&&image| !database.symbols.is_formal(image))
        {
            return Some(namesake);
        }
        let mut operators = self.requirements.operators.iter();
        let implied = operators.find_map(|&op| self.implied_sort(database, op, sort));
        if is_principal
            && let Some(principal) = view.target.principal
            && implied.is_none_or(|implied| self.scope.leq(principal, implied))
        {
            return Some(principal);
        }
        implied.or(namesakes.last().copied())
    }

    /// An entry such as `op f to sq_` settles the sorts of `f`, if only one operator has that form.
    fn implied_sort(&self, database: &Database, op: OpKey, sort: SortKey) -> Option<SortKey> {
        let symbols = &database.symbols;
        let op = &symbols[op];
        let Target::Form(form) = self.view.entry_for(symbols, op)? else {
            return None;
        };
        let operators = self
            .view
            .target
            .operators
            .iter()
            .map(|&image| &symbols[image]);
        let mut images = operators.filter(|image| image.form == form.value);
        let image = images.next()?;
        if images.next().is_some() || image.args.len() != op.args.len() {
            return None;
        }
        let (_, implied) = op.rank().zip(image.rank()).find(|&(own, _)| own == sort)?;
        (implied != SortKey::UNIVERSAL).then_some(implied)
    }

    /// The image of `op`, whose argument sorts and result sort map to `sorts`.
    fn operator_image(
        &self,
        database: &Database,
        morphism: &Morphism,
        op: OpKey,
        sorts: &[SortKey],
    ) -> Checked<Tree> {
        let declared = &database.symbols[op];
        // The target may lack a sort that the theory imports. Then only a polymorphic place fits.
        let id = |&sort: &SortKey| self.scope.find_sort(sort).unwrap_or(SortId::UNIVERSAL);
        let (result, args) = sorts.split_last().expect("a rank has a result");
        let wanted = Wanted {
            database,
            site: self,
            args: args.iter().map(id).collect(),
            result: id(result),
        };
        let image = match self.view.entry_for(&database.symbols, declared) {
            Some(Target::Form(form)) => return wanted.named_operator(form),
            Some(Target::Term { variables, term }) => return wanted.term(variables, term),
            None => wanted
                .operator_of_form(&declared.form)
                .or_else(|| wanted.literal(&declared.form))
                .or_else(|| self.identity_image(database, morphism, op))
                .or_else(|| wanted.only_operator()),
        };
        let Some(image) = image else {
            let form = &declared.form;
            let target = &self.view.target.name;
            return self.fail(format!("the view finds no image for `{form}` in {target}"));
        };
        Ok(image)
    }

    /// If `constant` is the identity of an operator, the identity of that operator's image.
    fn identity_image(
        &self,
        database: &Database,
        morphism: &Morphism,
        constant: OpKey,
    ) -> Option<Tree> {
        let identity = |op: &OpKey| Some(&database.symbols[*op].identity.as_ref()?.term);
        let mut operators = self.requirements.operators.iter();
        let owner = operators.find(|op| identity(op).and_then(Tree::op) == Some(constant))?;
        let image = self.scope.op_id(morphism.operators.get(owner)?.op()?);
        self.scope.ranks[image.index()]
            .iter()
            .find_map(identity)
            .cloned()
    }
}

/// The rank that an operator's image must have, in the view's target.
struct Wanted<'a> {
    database: &'a Database,
    site: &'a Site<'a>,
    args: Vec<SortId>,
    result: SortId,
}

impl Wanted<'_> {
    /// The rank as it is written: `A B -> C`.
    fn text(&self) -> String {
        let signature = &self.site.scope.signature;
        let mut words: Vec<&str> = self
            .args
            .iter()
            .map(|&arg| signature.sort_name(arg))
            .collect();
        words.extend(["->", signature.sort_name(self.result)]);
        words.join(" ")
    }

    /// `term`, which has `sort`, in a retract if that is too high.
    fn coerce(&self, term: Tree, sort: SortId) -> Tree {
        let scope = self.site.scope;
        if scope.signature.leq(sort, self.result) {
            return term;
        }
        Tree::Retract {
            from: scope.sort_key(sort),
            to: scope.sort_key(self.result),
            term: Box::new(term),
        }
    }

    fn result_of(&self, op: &OpDecl) -> SortId {
        self.site.scope.sort_id(op.result)
    }

    fn needs_no_retract(&self, op: &OpDecl) -> bool {
        self.site
            .scope
            .signature
            .leq(self.result_of(op), self.result)
    }

    /// The operators of the target that take the wanted arguments and give a related result.
    fn fitting(&self) -> impl Iterator<Item = (OpKey, &OpDecl)> {
        let scope = self.site.scope;
        let takes = |(&place, &arg)| scope.signature.leq(arg, scope.sort_id(place));
        let operators = self.site.view.target.operators.iter();
        operators
            .map(|&key| (key, &self.database.symbols[key]))
            .filter(move |(_, op)| {
                op.args.len() == self.args.len()
                    && op.args.iter().zip(&self.args).all(takes)
                    && scope
                        .signature
                        .order
                        .connected(self.result_of(op), self.result)
            })
    }

    fn operator_of_form(&self, form: &Form) -> Option<Tree> {
        let namesakes = self.fitting().filter(|(_, op)| op.form == *form);
        let (key, op) = namesakes.min_by_key(|(_, op)| !self.needs_no_retract(op))?;
        Some(self.coerce(Tree::of_operator(key, self.args.len()), self.result_of(op)))
    }

    fn named_operator(&self, form: &Located<Form>) -> Checked<Tree> {
        if let Some(image) = self.operator_of_form(&form.value) {
            return Ok(image);
        }
        let target = &self.site.view.target.name;
        let message = format!(
            "module {target} has no operator `{} : {}`",
            form.value,
            self.text()
        );
        Diagnostic::error(form.span, message).fail()
    }

    /// The operator that fits, if there is just one that is not polymorphic.
    fn only_operator(&self) -> Option<Tree> {
        let scope = self.site.scope;
        let mut candidates = self
            .fitting()
            .filter(|(_, op)| !op.args.contains(&SortKey::UNIVERSAL) && self.needs_no_retract(op));
        let (first, _) = candidates.next()?;
        let is_only = candidates.all(|(other, _)| scope.op_id(other) == scope.op_id(first));
        is_only.then(|| Tree::of_operator(first, self.args.len()))
    }

    /// The term of an entry, in which `names` stand for the arguments.
    fn term(&self, names: &[String], phrase: &Phrase) -> Checked<Tree> {
        let scope = self.site.scope;
        let sorts = self.args.iter().map(|&sort| scope.sort_key(sort));
        let variables: Vec<_> = names.iter().cloned().zip(sorts).collect();
        let parser = TermParser::new(
            &self.database.sources,
            &self.site.view.target,
            scope,
            &variables,
        );
        let is_related = |sort| scope.signature.order.connected(sort, self.result);
        let term = parser.term(phrase, is_related)?;
        if !is_related(term.sort) {
            let sort = scope.signature.sort_name(term.sort);
            let message = format!(
                "this term has sort {sort}, but the operator needs `{}`",
                self.text()
            );
            return Diagnostic::error(phrase.span, message).fail();
        }
        Ok(self.coerce(term.tree, term.sort))
    }

    /// The literal that a constant's form spells, such as `0`.
    fn literal(&self, form: &Form) -> Option<Tree> {
        if !self.args.is_empty() {
            return None;
        }
        let signature = &self.site.scope.signature;
        let text = form.to_string();
        let sentence = Sentence {
            signature,
            text: &text,
            tokens: &tokenize(&text),
            variables: &[],
        };
        let fits = |sort| signature.leq(sort, self.result);
        let readings = sentence.parse(fits).ok()?;
        let best = readings.best().ok().filter(|best| fits(best.sort))?;
        match readings.node(best).ok()? {
            Node::Literal(literal) => Some(Tree::Literal(literal)),
            _ => None,
        }
    }
}
