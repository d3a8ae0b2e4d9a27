//! Keeps the source's names where it can, and numbers those that would hide another.

use fun_compiler::Checked;
use fun_compiler::ir::{DefId, Var};
use fun_compiler::support::{Map, Set};
use fun_compiler::syntax::{RESERVED, escaped};

/// The names of instances spell out their types, so they are cut.
const LONGEST_STEM: usize = 40;

/// The built-in functions that the text can call.
const FUNCTIONS: &str = "ushr to_f64 to_i64 sqrt floor sin cos exp ln pow len substring char_code from_code \
                         to_string print println print_i64 println_i64 ref get set array force";

pub struct Names {
    pub types: Namespace,
    /// Constructors, exceptions and destructors.
    pub members: Namespace,
    top_level: Namespace,
    definitions: Map<DefId, String>,
    helpers: Map<String, String>,
    /// The names within the current top-level definition, and those within any so far.
    local: Namespace,
    ever_local: Set<String>,
    /// Each with the number of names that were bound before it.
    locals: Map<Local, (String, usize)>,
    /// The uses of local names, in the order of the walk.
    pub mentions: Vec<Local>,
    /// The names that Rust sees, those of them that must give way, and the built-in names in use.
    boundary: Set<String>,
    hidden: Set<String>,
    builtins: Set<&'static str>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Local {
    Variable(Var),
    Join(DefId),
}

/// The names that are taken, each with the last number that was tried after it.
#[derive(Default)]
pub struct Namespace(Map<String, usize>);

impl Names {
    pub fn new(checked: &Checked, hidden: Set<String>) -> Self {
        let interface = &checked.interface;
        let (mut types, mut members) = (Vec::new(), Vec::new());
        for declaration in &interface.declarations {
            types.push(declaration.name.as_str());
            members.extend(super::crossing::members(declaration).iter().map(|member| member.name.as_str()));
        }
        let exports = checked.exports.iter().map(|export| export.name.as_str());
        let mut functions: Vec<_> = exports.chain(interface.externs.iter().map(|item| &*item.name)).collect();
        let boundary = types.iter().chain(&members).chain(&functions).map(|&name| name.to_owned()).collect();

        types.extend(["Int", "String", "Ref", "Array", "Lazy", "List", "Option"]);
        types.extend(interface.declarations.iter().flat_map(|item| &item.parameters).map(String::as_str));
        members.extend(RESERVED);
        if !interface.instances.is_empty() {
            members.extend(["Nil", "Cons", "None", "Some"]);
        }
        functions.extend(RESERVED.into_iter().chain(FUNCTIONS.split(' ')).chain(["main"]));
        let [types, members, top_level] = [types, members, functions].map(|names| {
            let moved = hidden.iter().map(|name| format!("{name}_"));
            Namespace(names.into_iter().map(str::to_owned).chain(moved).map(|name| (name, 1)).collect())
        });
        Self {
            types,
            members,
            top_level,
            definitions: Map::default(),
            helpers: Map::default(),
            local: Namespace::default(),
            ever_local: Set::default(),
            locals: Map::default(),
            mentions: Vec::new(),
            boundary,
            hidden,
            builtins: Set::default(),
        }
    }

    /// Notes a use of something built in, or of the prelude.
    pub fn builtin(&mut self, name: &'static str) -> &'static str {
        self.builtins.insert(name);
        name
    }

    /// The name of something that Rust sees. Fun has no other way to say a built-in name that it hides.
    pub fn outer(&self, name: &str) -> String {
        if self.hidden.contains(name) { format!("{name}_") } else { escaped(name) }
    }

    pub fn hidden(&self) -> Set<String> {
        self.boundary.iter().filter(|name| self.builtins.contains(name.as_str())).cloned().collect()
    }

    pub fn definition(&mut self, id: DefId, title: &str) -> String {
        if !self.definitions.contains_key(&id) {
            let name = self.top_level(title);
            self.definitions.insert(id, name);
        }
        self.definitions[&id].clone()
    }

    /// The one name for `stem`, and whether this is its first use.
    pub fn helper(&mut self, stem: &str) -> (String, bool) {
        let is_new = !self.helpers.contains_key(stem);
        if is_new {
            let name = self.top_level(stem);
            self.helpers.insert(stem.to_owned(), name);
        }
        (self.helpers[stem].clone(), is_new)
    }

    pub fn top_level(&mut self, title: &str) -> String {
        self.top_level.fresh_where(&small(title), |name| !self.ever_local.contains(name))
    }

    pub fn start_definition(&mut self) {
        self.local = Namespace::default();
        self.locals = Map::default();
        self.mentions.clear();
    }

    /// A name for something local that is not in CoreR.
    pub fn temporary(&mut self, title: &str) -> String {
        let name = self.local.fresh_where(&small(title), |name| !self.top_level.0.contains_key(name));
        self.ever_local.insert(name.clone());
        name
    }

    pub fn bind(&mut self, local: Local, title: &str) -> String {
        let name = self.temporary(title);
        self.bind_as(local, name.clone());
        name
    }

    pub fn bind_as(&mut self, local: Local, name: String) {
        self.locals.insert(local, (name, self.locals.len()));
    }

    /// The name of `local`, which is made from `title` at its first use. So one that has none takes no name.
    pub fn mention(&mut self, local: Local, title: &str) -> String {
        self.mentions.push(local);
        if self.locals[&local].0.is_empty() {
            let name = self.temporary(title);
            self.locals.entry(local).and_modify(|entry| entry.0 = name);
        }
        self.locals[&local].0.clone()
    }

    /// How many local names have been bound.
    pub fn bound(&self) -> usize {
        self.locals.len()
    }

    pub fn position(&self, local: Local) -> usize {
        self.locals[&local].1
    }
}

impl Namespace {
    pub fn fresh(&mut self, stem: &str) -> String {
        self.fresh_where(stem, |_| true)
    }

    fn fresh_where(&mut self, stem: &str, is_free: impl Fn(&str) -> bool) -> String {
        let (mut name, mut number) = (stem.to_owned(), self.0.get(stem).copied().unwrap_or(1));
        while self.0.contains_key(&name) || !is_free(&name) {
            number += 1;
            name = format!("{stem}_{number}");
        }
        self.0.insert(name.clone(), 1);
        self.0.insert(stem.to_owned(), number);
        name
    }
}

/// A name for a type: `List_i64` for `List[i64]`, and for the optimiser's copy `List[i64]#7`.
pub fn capital(title: &str) -> String {
    match words(title) {
        stem if title.starts_with('&') => format!("Slice_{stem}"),
        stem if title.starts_with('(') => format!("Tuple_{stem}"),
        stem if title.starts_with("fn(") => stem.replacen("fn", "Fn", 1),
        stem => stem,
    }
}

/// A name for a value. Constants, shims and destructors can have capitals, which it must not start with.
fn small(title: &str) -> String {
    match words(title) {
        stem if stem.is_empty() || stem == "_" => "x".to_owned(),
        stem if !stem.starts_with(char::is_uppercase) => stem,
        stem if stem.is_ascii() => stem.to_ascii_lowercase(),
        stem => format!("_{stem}"),
    }
}

fn words(title: &str) -> String {
    let is_gap =
        |letter: char| letter == '…' || letter.is_ascii() && !letter.is_alphanumeric() && letter != '_';
    let words: Vec<_> = without_copy_number(title).split(is_gap).filter(|word| !word.is_empty()).collect();
    words.join("_").chars().take(LONGEST_STEM).collect()
}

pub fn without_copy_number(title: &str) -> &str {
    title.split_once('#').map_or(title, |(name, _)| name)
}
