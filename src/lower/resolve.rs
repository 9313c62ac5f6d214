//! What the name in a goal refers to.
//!
//! The program's own definition wins. Then come `neg_p`, the goals that intneg expands, the bundled
//! library, and Prolog's built-ins. Any other name is a predicate without clauses, unless a library
//! that intneg does not know may supply it.

use super::body::{BodyReader, Dialect, Reading};
use super::cause::Cause;
use super::construct::{Construct, Convenience, Negation, callable};
use super::formula::{Call, Callee, Formula, Shape};
use super::usage::Binding;
use super::vocabulary::Vocabulary;
use crate::builtin::{Builtin, Sort};
use crate::program::{Goal, Role, Signature, Span};
use crate::syntax::{Diagnostic, Node};
use crate::term::{Symbol, Var};

/// A goal qualified by one of these modules is never the program's own.
const SYSTEM_MODULES: [&str; 4] = ["lists", "apply", "pairs", "system"];

impl BodyReader<'_, '_> {
    pub fn predicate(&mut self, name: Symbol, args: &[Node], span: Span) -> Reading {
        let signature = Signature::new(name, args.len());
        let vocabulary = &self.lowering.memory.vocabulary;
        if self.dialect == Dialect::Library {
            return match self.convenience(signature) {
                Some(convenience) => {
                    if !vocabulary.defines(signature) {
                        self.lowering.memory.vocabulary.expand(signature);
                    }
                    self.expand(convenience, args, span)
                }
                None => Ok(self.call(Callee::Library(signature), false, args, span)),
            };
        }
        if let Some(positive) = vocabulary.positive_of(signature) {
            if self.dialect == Dialect::DualFile {
                return Ok(self.own(positive, true, args, span));
            }
            return self.negation(Negation::Default, span, |it| {
                Ok(it.own(positive, false, args, span))
            });
        }
        if vocabulary.defines(signature) {
            return Ok(self.own(signature, false, args, span));
        }
        if let Some(positive) = Vocabulary::without_prefix(self.lowering.store, signature) {
            if vocabulary.mentions(positive) {
                let goal = |it: &mut Self| it.predicate(positive.name, args, span);
                return self.negation(Negation::Default, span, goal);
            }
            self.rule.is_provisional = true;
        }
        if self.dialect != Dialect::Query {
            self.lowering.memory.vocabulary.mention(signature);
            if self.convenience(signature).is_some() {
                self.lowering.memory.vocabulary.expand(signature);
            }
        }
        let supplied = self.supplied(signature, args, span);
        if supplied.is_some() && self.dialect != Dialect::Query {
            self.lowering.memory.vocabulary.supply(signature);
        }
        supplied.unwrap_or_else(|| Ok(self.own(signature, false, args, span)))
    }

    /// The goal as intneg or some Prolog system supplies it, if any does.
    fn supplied(&mut self, signature: Signature, args: &[Node], span: Span) -> Option<Reading> {
        if let Some(convenience) = self.convenience(signature) {
            self.warn_of_type_error(signature, args);
            return Some(self.expand(convenience, args, span));
        }
        if self.lowering.library_exports(signature) {
            self.warn_of_type_error(signature, args);
            match self.lowering.store.name(signature.name) {
                "delete" => self.warn_of_pattern(args[1]),
                "is_list" => {
                    // As a test it binds nothing in Prolog.
                    let (terms, _) = self.note(args, Binding::Tested);
                    terms[0]
                        .as_var()
                        .inspect(|&var| self.usage.type_test(var, span));
                }
                _ => {}
            }
            return Some(Ok(self.call(Callee::Library(signature), false, args, span)));
        }
        let store = &*self.lowering.store;
        let name = store.name(signature.name);
        let (vocabulary, arity) = (&self.lowering.memory.vocabulary, args.len());
        let cause = match (name, arity) {
            ("!", 0) => return Some(Ok(self.cut(span))),
            ("{}", 1) => Cause::Braces,
            ("[|]", 2) => Cause::ListAsGoal,
            _ if vocabulary.is_foreign(store, signature) => Cause::Foreign {
                name: name.to_owned(),
                arity,
            },
            _ => Cause::UnknownLibrary {
                library: vocabulary.possible_supplier(signature)?.to_owned(),
                indicator: signature.indicator(store),
            },
        };
        let updates =
            name.starts_with("assert") && name != "assertion" || name.starts_with("retract");
        if let Some(&clause) = args.first().filter(|_| updates) {
            self.note_update(clause, span);
        }
        self.note(args, Binding::Searched);
        Some(Ok(self.impure(span, cause)))
    }

    fn convenience(&self, signature: Signature) -> Option<Convenience> {
        let name = self.lowering.store.name(signature.name);
        // There these names mean constraints on integers only.
        let is_of_clpfd =
            name.starts_with('#') && self.lowering.memory.vocabulary.imports_library("clpfd");
        Convenience::named(name, signature.arity as usize).filter(|_| !is_of_clpfd)
    }

    /// Prolog's `delete/3` matches a pattern afresh against each item.
    fn warn_of_pattern(&mut self, item: Node) {
        let variables = self.lowering.store.variables(&[item.term]);
        let is_anonymous = |var: &Var| self.rule.names[var.index()] == Symbol::ANONYMOUS;
        if variables.iter().any(is_anonymous) {
            let warning = Diagnostic::warning("Prolog could answer differently here")
                .at(item.span, "`_` stands for one value, and is not a wildcard")
                .help("test the pattern in a predicate, and give that to `exclude/3`");
            self.rule.warnings.push(warning);
        }
    }

    /// These are relations here, and so are false of an argument that Prolog refuses.
    fn warn_of_type_error(&mut self, signature: Signature, args: &[Node]) {
        let store = &*self.lowering.store;
        let name = store.name(signature.name);
        let sorts: &[Sort] = match (Builtin::named(name, args.len()), name) {
            _ if self.dialect == Dialect::DualFile => &[],
            (Some(builtin), _) => builtin.sorts,
            (None, "length") => &[Sort::Any, Sort::Natural],
            (None, "nth0" | "nth1") => &[Sort::Integer],
            (None, "numlist") => &[Sort::Integer, Sort::Integer],
            (None, _) => &[],
        };
        let refused = args
            .iter()
            .zip(sorts)
            .find_map(|(arg, sort)| Some((arg.span, sort.lacked_by(store.view(arg.term))?)));
        if let Some((span, wanted)) = refused {
            let warning = Diagnostic::warning("Prolog would raise an error here")
                .at(span, format!("`{name}/{}` takes {wanted}", args.len()))
                .note("intneg gives the goal a truth value all the same");
            self.rule.warnings.push(warning);
        }
    }

    fn note_update(&mut self, clause: Node, span: Span) {
        let store = &*self.lowering.store;
        let head = match store.functor(clause.term) {
            Some((name, &[head, _])) if store.name(name) == ":-" => head,
            _ => clause.term,
        };
        if let Some((name, args)) = store.functor(head) {
            let signature = Signature::new(name, args.len());
            self.rule.updates.push((signature, span));
        }
    }

    /// `module:goal`. All modules share one space of names.
    pub fn qualified(&mut self, module: Node, goal: Node, extra: &[Node], span: Span) -> Reading {
        let store = &*self.lowering.store;
        let qualifier = module.span;
        let Some(module) = module.term.as_atom() else {
            self.note(&[module, goal], Binding::Searched);
            return Ok(self.impure(span, Cause::VariableModule));
        };
        let vocabulary = &self.lowering.memory.vocabulary;
        let warning = vocabulary.unknown_module(store, module, qualifier);
        self.rule.warnings.extend(warning);
        if let Some((name, _)) = store.functor(goal.term)
            && SYSTEM_MODULES.contains(&store.name(module))
        {
            let args = [self.parsed.args(goal), extra].concat();
            if Construct::named(store.name(name), args.len()).is_none()
                && let Some(reading) = self.supplied(Signature::new(name, args.len()), &args, span)
            {
                return reading;
            }
        }
        self.closure(goal, extra, span)
    }

    /// `-atom`
    pub fn explicit(&mut self, atom: Node, extra: &[Node], span: Span) -> Reading {
        let atom = callable(self.lowering.store, atom);
        let store = &*self.lowering.store;
        let args = [self.parsed.args(atom), extra].concat();
        let signature = (store.functor(atom.term)).map(|it| Signature::new(it.0, args.len()));
        match signature.filter(|&it| !Vocabulary::is_reserved(store, it)) {
            Some(signature) => Ok(self.own(signature.opposite(), false, &args, span)),
            None if atom.term.as_var().is_some() => self.closure(atom, extra, span),
            None => Err(Diagnostic::error("explicit negation applies to one atom")
                .at(span, "")
                .help("`not Goal` negates any goal")),
        }
    }

    /// A call of one of the program's predicates.
    fn own(&mut self, signature: Signature, negated: bool, args: &[Node], span: Span) -> Formula {
        let (program, vocabulary) = (&self.lowering.program, &mut self.lowering.memory.vocabulary);
        if self.dialect != Dialect::Query {
            vocabulary.mention(signature);
        }
        self.rule.calls.push((signature, span));
        // What lowering has made is not the user's to call, so its name still means nothing.
        let is_internal = program
            .find(signature)
            .is_some_and(|id| match program[id].role {
                Role::Source => false,
                Role::Library => !vocabulary.defines(signature),
                Role::Helper if self.dialect == Dialect::Query => !vocabulary.defines(signature),
                Role::Helper | Role::Query => self.dialect != Dialect::DualFile,
            });
        if is_internal {
            let (_, variables) = self.note(args, Binding::Searched);
            return Formula::primitive(Goal::FAIL, variables);
        }
        self.note_site(signature, args, span);
        self.call(Callee::Source(signature), negated, args, span)
    }

    pub fn call(&mut self, callee: Callee, negated: bool, args: &[Node], span: Span) -> Formula {
        let (args, variables) = self.note(args, Binding::Searched);
        let call = Call {
            callee,
            negated,
            args,
            span,
        };
        Formula::leaf(Shape::Call(call), variables)
    }
}
