//! The rows read so far, and which columns of the file they have.

use super::census::Doubts;
use super::column::Column;
use super::layout::ColumnType;
use super::room::Room;
use super::sheet::{Sheet, counted, quoted};
use super::text::clean;
use crate::program::{Facts, Span};
use crate::syntax::Diagnostic;
use crate::term::{Store, Term};

/// The facts of a file.
pub struct Rows {
    pub facts: Facts,
    pub heading: Heading,
}

/// What the arguments of a file's facts are.
#[derive(Clone)]
pub struct Heading {
    /// The header, or else the first row.
    pub span: Span,
    /// For each argument the name of its column, which may be empty.
    pub names: Vec<String>,
    /// For each argument, how an option refers to its column.
    pub references: Vec<String>,
    pub is_picked: bool,
}

impl Heading {
    /// Whether both have names, and these differ in more than spelling.
    pub fn disagrees_with(&self, other: &Heading) -> bool {
        let mut pairs = self.names.iter().zip(&other.names);
        pairs.any(|(a, b)| !a.is_empty() && !b.is_empty() && folded(a) != folded(b))
    }
}

pub struct Table<'a> {
    sheet: Sheet<'a>,
    heading: Span,
    pub columns: Vec<Column>,
    /// Whether the file comes from where `1.200` is twelve hundred.
    pub may_group_by_points: bool,
    facts: Facts,
    row: Vec<Term>,
    room: Room,
}

impl<'a> Table<'a> {
    /// The file has columns of these `names`, which stand at `heading`.
    pub fn new(sheet: Sheet<'a>, names: Vec<String>, heading: Span) -> Result<Self, Diagnostic> {
        let layout = sheet.layout;
        let find = |wanted: &str| position(&names, wanted).map_err(|it| it.at(heading, ""));
        let mut types = vec![None; names.len()];
        for (wanted, column_type) in &layout.types {
            types[find(wanted)?] = Some(*column_type);
        }
        let sources: Vec<usize> = match layout.picked.is_empty() {
            true => (0..names.len()).collect(),
            false => layout
                .picked
                .iter()
                .map(|it| find(it))
                .collect::<Result<_, _>>()?,
        };
        let mut uses = rustc_hash::FxHashMap::<&str, usize>::default();
        names
            .iter()
            .for_each(|name| *uses.entry(name).or_default() += 1);
        let column = |source: usize| {
            let name = &names[source];
            let is_usable =
                !name.is_empty() && uses[&**name] == 1 && !name.contains([',', ':', '\n']);
            let reference = if is_usable {
                name.clone()
            } else {
                (source + 1).to_string()
            };
            Column::new(source, name.clone(), reference, types[source])
        };
        Ok(Table {
            sheet,
            heading,
            columns: sources.into_iter().map(column).collect(),
            may_group_by_points: false,
            facts: Facts::default(),
            row: Vec::new(),
            room: Room::default(),
        })
    }

    /// Whether the user has named a column as the header does, which shows that it is one.
    pub fn is_picked_by_name(&self) -> bool {
        (self.sheet.layout.picked.iter()).any(|it| it.parse::<usize>().is_err())
    }

    /// Adds the row at `span`, with the term that `cell` gives for each column.
    #[inline]
    pub fn push(
        &mut self,
        span: Span,
        store: &mut Store,
        mut cell: impl FnMut(&mut Column, &Sheet, &mut Store) -> Result<Term, Diagnostic>,
    ) -> Result<(), Diagnostic> {
        self.row.clear();
        for column in &mut self.columns {
            self.row.push(cell(column, &self.sheet, store)?);
        }
        self.facts.push(&self.row, span);
        self.room
            .make(self.sheet.text, span, &mut self.facts, store);
        Ok(())
    }

    pub fn finish(self, remarks: &mut Vec<Diagnostic>) -> Rows {
        for column in self.columns.iter().filter(|it| it.declared.is_none()) {
            let doubts = Doubts {
                census: &column.census,
                sheet: self.sheet,
                title: &column.title(),
                reference: &column.reference,
                first_row: (!self.facts.is_empty()).then(|| self.facts.span(0)),
                may_group_by_points: self.may_group_by_points,
            };
            remarks.extend(doubts.warning());
        }
        let (names, references) = self
            .columns
            .into_iter()
            .map(|it| (it.name, it.reference))
            .unzip();
        Rows {
            facts: self.facts,
            heading: Heading {
                span: self.heading,
                names,
                references,
                is_picked: !self.sheet.layout.picked.is_empty(),
            },
        }
    }
}

/// A name without what people vary when they type it.
fn folded(name: &str) -> String {
    clean(name)
        .to_lowercase()
        .replace([' ', '_', '-', '\n'], "")
}

/// The column with exactly this name, or else with nearly this name, or else with this number.
pub fn position(names: &[String], wanted: &str) -> Result<usize, Diagnostic> {
    let matching = |is_same: &dyn Fn(&str) -> bool| {
        Vec::from_iter((0..names.len()).filter(|&at| !names[at].is_empty() && is_same(&names[at])))
    };
    let (mut found, key) = (matching(&|name| name == wanted), folded(wanted));
    if found.is_empty() {
        found = matching(&|name| folded(name) == key);
    }
    match (&found[..], wanted.parse::<usize>()) {
        (&[only], _) => Ok(only),
        ([], Ok(number)) if (1..=names.len()).contains(&number) => Ok(number - 1),
        ([], _) => Err(no_column(names, wanted)),
        (&[first, second, ..], _) => {
            let message = format!("two columns are named {}", quoted(wanted));
            Err(Diagnostic::error(message).help(format!(
                "give its number instead: {} or {}",
                first + 1,
                second + 1
            )))
        }
    }
}

fn no_column(names: &[String], wanted: &str) -> Diagnostic {
    let error = Diagnostic::error(format!("there is no column {}", quoted(wanted)));
    let error = error.note(match names.iter().all(String::is_empty) {
        true => format!(
            "the file has {}, with numbers from 1 but no names",
            counted(names.len(), "column")
        ),
        false => format!(
            "the columns are {}",
            Vec::from_iter(names.iter().map(|it| quoted(it))).join(", ")
        ),
    });
    match wanted.contains(':') {
        true => error.note(format!(
            "the types are {}",
            ColumnType::NAMED.map(|it| it.0).join(", ")
        )),
        false => error,
    }
}
