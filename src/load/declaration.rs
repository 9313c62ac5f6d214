//! Directives that name predicates, such as `:- dynamic p/1, q/2.`

use super::Loader;
use crate::builtin::summary::direction;
use crate::lower::{Form, Tabling, Vocabulary, operands};
use crate::program::{Best, Kind, Signature, Span};
use crate::syntax::{Diagnostic, Node, Parsed};
use crate::term::{Store, Term};

#[derive(Clone, Copy, PartialEq)]
pub enum Declaration {
    Dynamic,
    Discontiguous,
    Multifile,
    Table,
    Abducible,
    Revisable,
}

/// What the arguments of `:- table p(_, min).` ask for.
fn tabling(store: &Store, modes: &[Term]) -> Tabling {
    let is_index = |mode: Term| {
        let name = mode.as_atom().map(|it| store.name(it));
        mode.as_var().is_some() || matches!(name, Some("index" | "+"))
    };
    match Vec::from_iter((0..modes.len()).filter(|&at| !is_index(modes[at])))[..] {
        [] => Tabling::Plain,
        [column] if let Some(direction) = modes[column].as_atom().and_then(direction) => {
            Tabling::Best(Best {
                column,
                direction,
                only_adds: false,
            })
        }
        _ => Tabling::Impure,
    }
}

impl Loader {
    /// The members of lists and of sequences joined by commas.
    pub(super) fn items(&self, parsed: &Parsed, nodes: &[Node]) -> Vec<Node> {
        let mut items = operands(&self.loaded.store, parsed, nodes, &[",", "[|]"]);
        items.retain(|item| item.term != Term::NIL);
        items
    }

    /// `node` without any `module:` before it.
    pub(super) fn unqualified(&self, parsed: &Parsed, mut node: Node) -> Node {
        while let (Some(":"), &[_, inner]) = (self.loaded.name_of(node), parsed.args(node)) {
            node = inner;
        }
        node
    }

    pub(super) fn declare(
        &mut self,
        parsed: &Parsed,
        declaration: Declaration,
        args: &[Node],
    ) -> Result<(), Diagnostic> {
        // The second argument of `dynamic/2` is a list of options.
        let has_options = declaration == Declaration::Dynamic
            && matches!(args, [_, options]
            if options.term == Term::NIL || self.loaded.name_of(*options) == Some("[|]"));
        let mut todo = self.items(parsed, if has_options { &args[..1] } else { args });
        todo.reverse();
        let mut after_option = false;
        while let Some(item) = todo.pop() {
            let item = self.unqualified(parsed, item);
            match (self.loaded.name_of(item), parsed.args(item)) {
                (Some("as"), &[predicates, _]) => {
                    todo.extend(self.items(parsed, &[predicates]).into_iter().rev());
                    after_option = true;
                }
                // XSB allows `p/1 as subsumptive, incremental`.
                (Some(_), []) if after_option => {}
                _ => self.declare_one(parsed, declaration, item)?,
            }
        }
        Ok(())
    }

    /// Warns of a fact that was probably meant to have a `:-`.
    pub(super) fn warn_of_missing_neck(&mut self, parsed: &Parsed, form: Form) {
        let (loaded, Form::Fact(fact)) = (&mut self.loaded, form) else {
            return;
        };
        let (message, help) = match (loaded.name_of(fact), parsed.args(fact)) {
            (Some(name @ ("abducible" | "revisable")), [item])
                if Signature::from_indicator(&loaded.store, item.term).is_some() =>
            {
                let item = loaded.sources.snippet(item.span);
                let help = format!("write `:- {name} {item}.`");
                ("this is a fact, and declares nothing", help)
            }
            (Some(":"), [module, inner])
                if module.term.as_atom().is_some()
                    && loaded.sources.snippet(inner.span).starts_with("- ") =>
            {
                let help = "a rule has no space inside `:-`".to_owned();
                ("this is an explicitly negated fact, in a module", help)
            }
            _ => return,
        };
        let warning = Diagnostic::warning(message).at(fact.span, "");
        loaded.diagnostics.push(warning.help(help));
    }

    fn declare_one(
        &mut self,
        parsed: &Parsed,
        declaration: Declaration,
        item: Node,
    ) -> Result<(), Diagnostic> {
        let store = &self.loaded.store;
        let indicator = Signature::from_indicator(store, item.term);
        let pattern = store
            .functor(item.term)
            .filter(|_| declaration == Declaration::Table);
        let pattern = pattern.filter(|&(name, _)| !matches!(store.name(name), "/" | "//"));
        let Some(signature) =
            indicator.or(pattern.map(|(name, args)| Signature::new(name, args.len())))
        else {
            let help = match item.term.as_atom() {
                Some(_) => "add the number of arguments, as in `rain/0` or `edge/2`",
                None => "write it as in `edge/2`",
            };
            return Err(Diagnostic::error("expected a predicate's name and arity")
                .at(item.span, "")
                .help(help));
        };
        let name = signature.indicator(store);
        if Vocabulary::is_reserved(store, signature) {
            // Programs for tabling engines often table these two, which they define by rules.
            if matches!(name.as_str(), "false/0" | "undefined/0")
                && !matches!(declaration, Declaration::Abducible | Declaration::Revisable)
            {
                return Ok(());
            }
            let message = format!("`{name}` is part of the language and cannot be declared");
            return Err(Diagnostic::error(message).at(item.span, ""));
        }
        let tabling = tabling(store, pattern.map_or(&[], |(_, modes)| modes));
        let id = self.loaded.lowering().declare(signature);
        match declaration {
            Declaration::Dynamic => _ = self.loaded.dynamic.insert(id),
            Declaration::Multifile => self.modules.share(id),
            Declaration::Table => {
                self.loaded.tables.insert(id, item.term);
                (self.loaded.lowering()).declare_table(id, tabling, parsed.span);
            }
            Declaration::Discontiguous => {}
            Declaration::Abducible => {
                return self.make_assumable(signature, Kind::Abducible, item.span);
            }
            Declaration::Revisable => {
                return self.make_assumable(signature, Kind::Revisable, item.span);
            }
        }
        Ok(())
    }

    fn make_assumable(
        &mut self,
        signature: Signature,
        kind: Kind,
        span: Span,
    ) -> Result<(), Diagnostic> {
        let id = self.loaded.program.declare(signature);
        match (&self.loaded.program[id].kind, &kind) {
            (Kind::Pure, _) => {
                self.loaded.program[id].kind = kind;
                self.assumable.push((id, span));
            }
            (Kind::Abducible, Kind::Abducible) | (Kind::Revisable, Kind::Revisable) => {}
            _ => {
                let name = signature.indicator(&self.loaded.store);
                let error =
                    Diagnostic::error(format!("`{name}` cannot be both abducible and revisable"));
                return Err(error.at(span, "declared a second time here"));
            }
        }
        Ok(())
    }

    pub(super) fn check_assumable(&mut self) {
        for &(id, declared) in &self.assumable {
            let predicate = &self.loaded.program[id];
            if let Some(clause) = predicate.clause_spans().min() {
                let name = predicate.signature.indicator(&self.loaded.store);
                let error = Diagnostic::error(format!(
                    "`{name}` may be assumed, so it cannot have clauses"
                ))
                .at(clause, "")
                .also(declared, "declared here")
                .help("declare another predicate instead, and add a rule that calls it");
                self.loaded.diagnostics.push(error);
            }
        }
    }
}
