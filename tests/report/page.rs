//! Reading a report without a browser. Text is escaped, so every `<` starts a tag.

use benefair::results::Results;

/// What lies between each `<` and its `>`.
pub(crate) fn tags(html: &str) -> impl Iterator<Item = String> {
    html.split('<').skip(1).map(|rest| without_label(rest.split_once('>').expect("a closed tag").0))
}

/// A cell holds its column's heading as text. Anything that broke out of those quotes is kept.
fn without_label(tag: &str) -> String {
    match tag.split_once(" data-label=\"") {
        Some((before, rest)) => before.to_owned() + rest.split_once('"').expect("a closed quote").1,
        None => tag.to_owned(),
    }
}

pub(crate) fn text(html: &str) -> String {
    let text: String = html.split('<').map(|rest| rest.split_once('>').map_or(rest, |(_, text)| text)).collect();
    text.replace("&lt;", "<").replace("&gt;", ">").replace("&quot;", "\"").replace("&amp;", "&").replace('\u{a0}', " ")
}

/// All that a reader sees.
pub(crate) fn body(results: &Results) -> String {
    text(results.to_html().split_once("<body>").expect("a body").1)
}

/// The text of the section with this anchor.
pub(crate) fn section(results: &Results, id: &str) -> String {
    text(markup_of(&results.to_html(), id).unwrap_or_else(|| panic!("no section {id}")))
}

/// That section's markup, if the page has it.
pub(crate) fn markup_of<'a>(html: &'a str, id: &str) -> Option<&'a str> {
    Some(html.split_once(&format!("id=\"{id}\""))?.1.split_once("</section>").expect("a closed section").0)
}

#[track_caller]
pub(crate) fn assert_says(text: &str, words: &str) {
    assert!(text.contains(words), "{words:?} is not in:\n{text}");
}

#[track_caller]
pub(crate) fn assert_omits(text: &str, words: &str) {
    assert!(!text.contains(words), "{words:?} is in:\n{text}");
}
