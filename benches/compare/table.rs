//! The results as a Markdown table.

use crate::child::Cost;

pub struct Row {
    pub name: &'static str,
    pub is_base: bool,
    pub is_large: bool,
    pub fun: Cost,
    pub rust: Cost,
    pub ocaml: Option<Cost>,
}

struct Column {
    title: &'static str,
    decimals: usize,
    /// Ratios have a geometric mean; times and sizes do not.
    is_ratio: bool,
    value: fn(&Row) -> Option<f64>,
}

const COLUMNS: &[Column] = &[
    Column::amount("Fun ms", 0, |row| Some(row.fun.seconds * 1e3)),
    Column::amount("Rust ms", 0, |row| Some(row.rust.seconds * 1e3)),
    Column::amount("OCaml ms", 0, |row| Some(row.ocaml?.seconds * 1e3)),
    Column::ratio("Fun/Rust", |row| Some(row.fun.seconds / row.rust.seconds)),
    Column::ratio("Fun/OCaml", |row| Some(row.fun.seconds / row.ocaml?.seconds)),
    Column::amount("Fun MiB", 1, |row| Some(row.fun.megabytes)),
    Column::amount("Rust MiB", 1, |row| Some(row.rust.megabytes)),
    Column::amount("OCaml MiB", 1, |row| Some(row.ocaml?.megabytes)),
    Column::ratio("memory Fun/Rust", |row| Some(row.fun.megabytes / row.rust.megabytes)),
];

pub fn render(rows: &[Row]) -> String {
    let mut lines = vec![line("workload", |column| Some(column.title.to_owned()))];
    let (large, kernels): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.is_large);
    let base: Vec<&Row> = kernels.iter().copied().filter(|row| row.is_base).collect();
    lines.extend(kernels.iter().copied().map(figures));
    lines.extend(means("base", &base));
    lines.extend(means("kernels", &kernels));
    lines.extend(large.iter().copied().map(figures));
    lines.extend(means("large", &large));
    align(&lines)
}

impl Column {
    const fn amount(title: &'static str, decimals: usize, value: fn(&Row) -> Option<f64>) -> Self {
        Self { title, decimals, is_ratio: false, value }
    }

    const fn ratio(title: &'static str, value: fn(&Row) -> Option<f64>) -> Self {
        Self { title, decimals: 2, is_ratio: true, value }
    }

    fn show(&self, value: f64) -> String {
        format!("{value:.*}", self.decimals)
    }

    fn mean(&self, rows: &[&Row]) -> Option<String> {
        let logarithms: f64 = rows.iter().map(|row| (self.value)(row).map(f64::ln)).sum::<Option<_>>()?;
        self.is_ratio.then(|| self.show((logarithms / rows.len() as f64).exp()))
    }
}

fn figures(row: &Row) -> Vec<String> {
    let name = if row.is_base { row.name.to_owned() } else { format!("{} (full)", row.name) };
    line(&name, |column| Some(column.show((column.value)(row)?)))
}

fn means(group: &str, rows: &[&Row]) -> Option<Vec<String>> {
    let name = format!("geometric mean, {group} ({})", rows.len());
    (!rows.is_empty()).then(|| line(&name, |column| column.mean(rows)))
}

fn line(name: &str, cell: impl Fn(&Column) -> Option<String>) -> Vec<String> {
    [name.to_owned()]
        .into_iter()
        .chain(COLUMNS.iter().map(|column| cell(column).unwrap_or_default()))
        .collect()
}

/// Names go to the left and numbers to the right, with a rule under the first line.
pub fn align(lines: &[Vec<String>]) -> String {
    let widths: Vec<usize> = (0..lines[0].len())
        .map(|index| lines.iter().map(|line| line[index].len()).max().unwrap_or(0))
        .collect();
    let mut text = String::new();
    for (number, line) in lines.iter().enumerate() {
        text += &format!("| {:1$} |", line[0], widths[0]);
        text.extend(line.iter().zip(&widths).skip(1).map(|(cell, width)| format!(" {cell:>width$} |")));
        if number == 0 {
            text += &format!("\n|{}|", "-".repeat(widths[0] + 2));
            text.extend(widths[1..].iter().map(|width| format!("{}:|", "-".repeat(width + 1))));
        }
        text.push('\n');
    }
    text
}
