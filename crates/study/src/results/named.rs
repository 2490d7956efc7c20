/// One value for each group, option, site or policy, by its name.
pub type Named<T> = indexmap::IndexMap<String, T>;
