//! Adds to a monomorphic program what Rust needs in order to hold its values: the shims of
//! [`crate::interface`]. They are ordinary definitions, so every analysis after this sees what Rust can do.
//!
//! Assumes that the signatures cross. Guarantees that no borrow can outlive its call, and that no
//! export has a result of a codata type: it returns the tuple of an object, so that it runs at once.
//!
//! ```text
//! pub data Expr { Num(n: i64), … }
//! pub def Shim0_make0(n: i64): Expr { Num(n) }   pub def Shim0_fields0(e: Expr): (i64,) { e.case { Num(n) => (n,), … } }
//! ```

mod build;
mod generate;
mod lasting;

use crate::check::reach::Reached;
use crate::diagnostic::Diagnostic;
use crate::interface::Interface;
use crate::ir::TypeId;
use crate::mono::Program;

/// `types` are those of `reached.instances`, and then those of `reached.held`.
pub fn add_shims(
    program: &mut Program,
    reached: Reached,
    types: &[TypeId],
) -> Result<Interface, Vec<Diagnostic>> {
    let (instances, held) = types.split_at(reached.instances.len());
    let lasting = lasting::analyse(program, reached.held.iter().zip(held.iter().copied()))?;
    let mut generator = generate::Generator::new(program, &lasting);
    generator.run_exports_to_objects();
    let instances = reached.instances.into_iter().zip(instances).enumerate();
    let instances =
        instances.map(|(number, (instance, &ty))| generator.instance(number, instance, ty)).collect();
    generator.finish();
    program.has_lasting_labels = lasting.has_labels;
    program.lasting_types = lasting.types;
    Ok(Interface {
        declarations: reached.declarations.into_values().collect(),
        instances,
        externs: reached.externs,
    })
}
