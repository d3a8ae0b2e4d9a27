//! The heads of the functions that users see, and their documentation.

use crate::types::{Form, Spelling, Type, commas, numbered};
use fun_compiler::{Parameter, rust_name};

pub const ALLOW: &str = "#[allow(clippy::all, clippy::pedantic, clippy::nursery)]";

/// What follows a function's name, up to its result.
pub struct Head {
    /// With the names that the program gives the parameters.
    pub public: String,
    /// With the parameters `argument0`, `argument1`, ….
    pub private: String,
    /// What the public function's body starts with, and the arguments that it then passes on.
    pub preamble: String,
    pub arguments: String,
}

impl Head {
    /// A parameter cannot have the name of a constant or a static in scope, and macros have no hygiene
    /// against those. So `n` is `n` in the documentation alone, and `n_` in the code.
    pub fn new(
        mut spelling: Spelling,
        receiver: &str,
        parameters: &[Parameter],
        types: &[Type],
        form: Form,
    ) -> Self {
        let types: Vec<String> = types.iter().map(|ty| spelling.of(ty, form)).collect();
        let (mut declared, mut preamble, mut arguments) = (String::new(), String::new(), String::new());
        let mut taken = std::collections::BTreeSet::new();
        for (Parameter { name: shown, .. }, ty) in parameters.iter().zip(&types) {
            let mut name = format!("{shown}_");
            while !taken.insert(name.clone()) {
                name.push('_');
            }
            if rust_name(shown) == *shown && !shown.ends_with('_') {
                declared += &format!("#[cfg(doc)] r#{shown}: {ty}, #[cfg(not(doc))] ");
                preamble += &format!("#[cfg(doc)] let {name} = r#{shown};");
            }
            declared += &format!("{name}: {ty},");
            arguments += &format!("{name},");
        }
        let generics = commas(&spelling.generics);
        let plain = commas(
            numbered("argument", types.len()).iter().zip(&types).map(|(name, ty)| format!("{name}: {ty}")),
        );
        let [public, private] =
            [declared, plain].map(|parameters| format!("<{generics}>({receiver} {parameters})"));
        Self { public, private, preamble, arguments }
    }
}

/// The attributes for the program's doc comment, or else for `summary`, and then for `section`.
pub fn docs(own: &[String], summary: &str, section: &str) -> String {
    let summary = own.is_empty().then(|| format!(" {summary}"));
    let section = (!section.is_empty()).then_some(["", section]).into_iter().flatten();
    own.iter()
        .chain(&summary)
        .map(String::as_str)
        .chain(section)
        .map(|text| format!("#[doc = {text:?}]"))
        .collect()
}

/// The attributes of the function that panics on a trap, and of its twin `try_{name}`.
pub fn twin_attributes(own: &[String], summary: &str, name: &str) -> [String; 2] {
    let panics = format!(" # Panics\n\n If the Fun code traps. `try_{name}` returns the error instead.");
    let errors = " # Errors\n\n If the Fun code traps. All that the call held is then released.";
    [docs(own, summary, &panics) + "#[inline] #[track_caller]", docs(own, summary, errors) + "#[inline]"]
}
