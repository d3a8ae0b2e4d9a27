//! The settings that the formatter takes from rustfmt's, so that a block looks like the Rust around it.

use std::ops::RangeInclusive;
use std::path::Path;
use std::{fs, path};

#[derive(Clone, Debug)]
pub struct Style {
    pub max_width: u32,
    pub tab_spaces: u32,
    pub hard_tabs: bool,
}

impl Default for Style {
    fn default() -> Self {
        Self { max_width: 100, tab_spaces: 4, hard_tabs: false }
    }
}

impl Style {
    /// From the nearest `rustfmt.toml` or `.rustfmt.toml` in a folder that holds `file`, which need not exist.
    pub fn of(file: &Path) -> Result<Self, String> {
        let file = file.canonicalize().or_else(|_| path::absolute(file)).unwrap_or_default();
        let folders = file.ancestors().skip(1);
        let mut candidates = folders.flat_map(|at| [at.join(".rustfmt.toml"), at.join("rustfmt.toml")]);
        let Some(settings) = candidates.find(|path| path.is_file()) else { return Ok(Self::default()) };
        let text = fs::read_to_string(&settings).map_err(|error| error.to_string());
        text.and_then(|text| Self::parse(&text))
            .map_err(|cause| format!("cannot read `{}`: {cause}", settings.display()))
    }

    fn parse(text: &str) -> Result<Self, String> {
        let table: toml::Table = text.parse().map_err(|error: toml::de::Error| error.message().to_owned())?;
        let number = |key: &str, range: RangeInclusive<u32>, default: u32| {
            let Some(value) = table.get(key) else { return Ok(default) };
            let number = value.as_integer().and_then(|number| u32::try_from(number).ok());
            number
                .filter(|number| range.contains(number))
                .ok_or_else(|| format!("`{key}` must be a number from {} to {}", range.start(), range.end()))
        };
        let default = Self::default();
        let hard_tabs = table.get("hard_tabs").map_or(Some(default.hard_tabs), toml::Value::as_bool);
        Ok(Self {
            max_width: number("max_width", 1..=1_000_000, default.max_width)?,
            tab_spaces: number("tab_spaces", 1..=32, default.tab_spaces)?,
            hard_tabs: hard_tabs.ok_or("`hard_tabs` must be `true` or `false`")?,
        })
    }
}
