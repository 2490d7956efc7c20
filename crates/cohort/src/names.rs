/// The known name that `given` most likely misspells, if any is close.
pub fn nearest_name<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Names are cut short because the distance takes quadratic time.
    let fold = |name: &str| name.trim().chars().take(100).collect::<String>().to_lowercase();
    let given = fold(given);
    let likeness = |name: &str| {
        let name = fold(name);
        strsim::normalized_damerau_levenshtein(&given, &name).max(strsim::jaro_winkler(&given, &name) - 0.3)
    };
    known
        .into_iter()
        .map(|name| (likeness(name), name))
        .filter(|(likeness, _)| *likeness >= 0.5)
        .min_by(|a, b| b.0.total_cmp(&a.0))
        .map(|(_, name)| name)
}
