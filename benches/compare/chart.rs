//! The workloads' times as a chart in SVG.

/// Fun's time on one workload, as a share of each rival's.
pub struct Ratios {
    pub name: &'static str,
    pub rust: f64,
    pub ocaml: Option<f64>,
}

const WIDTH: f64 = 720.0;
const LEFT: f64 = 140.0;
const RIGHT: f64 = WIDTH - 40.0;
const TOP: f64 = 76.0;
const ROW: f64 = 28.0;
const BAR: f64 = 11.0;
const RUST: &str = "#d55e00";
const OCAML: &str = "#0072b2";

/// Each bar starts at 1 on a logarithmic axis, so half the time and twice the time are equally long.
pub fn draw(workloads: &[Ratios]) -> String {
    let mut workloads: Vec<&Ratios> = workloads.iter().collect();
    workloads.sort_by(|a, b| a.rust.total_cmp(&b.rust));
    let ratios = workloads.iter().flat_map(|workload| [workload.rust].into_iter().chain(workload.ocaml));
    let (least, most) = ratios.fold((0.5, 2.0), |(least, most), ratio| (ratio.min(least), ratio.max(most)));
    let (first, last) = (least.log2().floor(), most.log2().ceil());
    let x = |ratio: f64| LEFT + (RIGHT - LEFT) * (ratio.log2() - first) / (last - first);
    let bottom = TOP + ROW * workloads.len() as f64;
    let height = bottom + 28.0;

    let mut parts = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" viewBox="0 0 {WIDTH} {height}" font-family="sans-serif">"#
        ),
        r#"<rect width="100%" height="100%" fill="white"/>"#.to_owned(),
        text(16.0, 26.0, "start", 15, "black", "Fun's time, as a share of"),
        text(220.0, 26.0, "start", 15, RUST, "■ Rust's"),
        text(x(1.0) - 8.0, TOP - 12.0, "end", 12, "dimgray", "← Fun is faster"),
        text(x(1.0) + 8.0, TOP - 12.0, "start", 12, "dimgray", "Fun is slower →"),
    ];
    if workloads.iter().any(|workload| workload.ocaml.is_some()) {
        parts.push(text(300.0, 26.0, "start", 15, OCAML, "■ OCaml's"));
    }
    for power in first as i32..=last as i32 {
        let (tick, color) = (2_f64.powi(power), if power == 0 { "black" } else { "gainsboro" });
        parts.push(format!(r#"<path d="M{:.1} {}V{bottom}" stroke="{color}"/>"#, x(tick), TOP - 4.0));
        parts.push(text(x(tick), bottom + 16.0, "middle", 12, "black", &tick.to_string()));
    }
    for (row, workload) in workloads.iter().enumerate() {
        let top = TOP + ROW * row as f64;
        parts.push(text(16.0, top + BAR + 4.0, "start", 13, "black", workload.name));
        for (ratio, y, color) in [(Some(workload.rust), top, RUST), (workload.ocaml, top + BAR, OCAML)] {
            let Some(ratio) = ratio else { continue };
            let (start, width) = (x(ratio.min(1.0)), (x(ratio) - x(1.0)).abs());
            parts.push(format!(
                r#"<rect x="{start:.1}" y="{y}" width="{width:.1}" height="{BAR}" fill="{color}"/>"#
            ));
            let (gap, anchor) = if ratio < 1.0 { (-4.0, "end") } else { (4.0, "start") };
            parts.push(text(x(ratio) + gap, y + BAR - 2.0, anchor, 10, color, &format!("{ratio:.2}")));
        }
    }
    parts.join("\n") + "\n</svg>\n"
}

fn text(x: f64, y: f64, anchor: &str, size: u32, color: &str, words: &str) -> String {
    format!(
        r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}" font-size="{size}" fill="{color}">{words}</text>"#
    )
}
