//! One build: finds the programs, gives each a library, and tells Cargo and the macro how that went.

use crate::folders::Survey;
use crate::products::{self, Librarian};
use crate::{Build, cargo, scan};
use fun_compiler::package::{Included, Package, System, VERSION};
use fun_compiler::{Options, Target};
use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::{env, fs};

const NOT_A_SCRIPT: &str = "`fun_build` must be called from a build script, for which Cargo sets `OUT_DIR`";

pub fn compile(build: &Build) -> Result<(), String> {
    let mut package =
        Package::new(System { variable: env::var_os, canonicalize: fs::canonicalize, open: fs::File::open })?;
    let folder = package.products().ok_or(NOT_A_SCRIPT)?;
    fs::create_dir_all(&folder).map_err(|error| format!("cannot create `{}`: {error}", folder.display()))?;
    cargo::search_for_libraries(&folder);
    cargo::declare_inventory_cfg();
    cargo::set_variable(&package.script_variable(), VERSION);

    let mut survey = Survey::new(package.output.as_ref().ok_or(NOT_A_SCRIPT)?);
    survey.add_package(&package.root);
    for source_dir in &build.source_dirs {
        survey.add_source_dir(&package.root.join(source_dir))?;
    }
    let mut found = scan::scan(&package.root, &survey);
    // Only what this run generates counts: a file of that name may be left from another.
    found.included.retain(|included| matches!(included, Included::File(_)));
    for (name, text) in &build.generated {
        products::write(&package.generated_file(name).ok_or(NOT_A_SCRIPT)?, text)?;
        found.included.insert(Included::Generated(name.clone()));
    }
    let included: Vec<_> =
        found.included.iter().filter_map(|included| package.include(included).ok()).collect();

    // Documentation needs no native code, so docs.rs can make it for any target.
    let is_for_docs = cargo::switch("DOCS_RS");
    let target = Target::from_triple(&env::var("TARGET").unwrap_or_default());
    let librarian = LazyCell::new(|| librarian(build, target.clone().map_err(|it| it.to_string())?, &folder));
    let mut done = BTreeSet::new();
    for input in found.blocks.into_iter().chain(included) {
        // The macro reports errors, at their tokens, and meets a bug of the front end itself.
        let Ok(Ok(program)) = catch_unwind(AssertUnwindSafe(|| package.check(input))) else { continue };
        for warning in &program.warnings {
            let text = warning.render(&program.sources, false);
            cargo::warn(text.strip_prefix("warning: ").unwrap_or(&text));
        }
        let names = package.names(&program);
        if !program.exports.is_empty() && done.insert(names.clone()) {
            let librarian = librarian.as_ref().map_err(String::clone);
            let problem = librarian.and_then(|librarian| librarian.provide(&names.library, &program)).err();
            let problem = problem.filter(|_| !is_for_docs);
            // Cargo cannot see that a tool has been installed, or that a disk has room again.
            if problem.is_some() && target.is_ok() {
                cargo::watch(&folder.join("run again"));
            }
            cargo::set_variable(&names.variable, &problem.unwrap_or_default());
        }
    }
    products::remove_leftovers(&folder);

    found.files.iter().for_each(|file| survey.watch_file(file));
    package.paths_named.iter().for_each(|file| survey.watch_program(file));
    survey.watched().iter().for_each(|path| cargo::watch(path));
    Ok(())
}

fn librarian(build: &Build, target: Target, folder: &Path) -> Result<Librarian, String> {
    let mut options = Options::default();
    options.target = target;
    options.optimize = build.optimize;
    options.frame_pointers = cargo::forces_frame_pointers();
    options.check_heap = cargo::switch("FUN_CHECK_HEAP");
    Librarian::new(folder, options)
}
