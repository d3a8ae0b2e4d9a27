//! Splits a page of Markdown into its fenced blocks.

pub struct Block {
    /// The line of the opening fence.
    pub line: usize,
    /// The word after the opening fence.
    pub language: String,
    pub text: String,
}

pub fn blocks(page: &str) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut lines = (1..).zip(page.lines());
    while let Some((line, fence)) = lines.find(|(_, line)| line.trim_start().starts_with("```")) {
        let (indent, language) = fence.split_once("```").unwrap();
        let body = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let text = body.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect();
        blocks.push(Block { line, language: language.trim().to_owned(), text });
    }
    blocks
}
