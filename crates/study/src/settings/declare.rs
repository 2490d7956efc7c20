//! Makes everything that a setting needs from its one declaration.

/// The type inside an `Option`.
pub(crate) trait Optional {
    type Value;
}

impl<T> Optional for Option<T> {
    type Value = T;
}

/// Declares `Settings` and `KEYS`. Each entry is a sentence, a field, any default, and a key:
///
/// ```text
/// /// Cross-fitting folds.
/// folds: Option<usize> = 5 => Key::new(Estimation, Count, FITTING),
/// ```
///
/// A default also makes a method, here `folds()`, that gives the value in force.
macro_rules! declare_settings {
    (
        $(#[$about:meta])*
        pub struct Settings {
            $($(#[doc = $sentence:literal])+ $field:ident: $type:ty $(= $default:expr)? => $key:expr,)*
        }
    ) => {
        $(#[$about])*
        #[derive(Debug, Clone, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            $($(#[doc = $sentence])+ pub $field: $type,)*
            /// The switches to turn off though a saved policy has them on, by their keys, such as `strict-gap`.
            /// A switch that is merely false stays as the study had it.
            pub switched_off: Vec<String>,
        }

        /// How the fields are read, once each value is under its own field's name.
        #[derive(serde::Deserialize)]
        #[serde(remote = "Settings", deny_unknown_fields, rename_all = "kebab-case")]
        struct Fields {
            $(#[serde(default, deserialize_with = "Written::read")] $field: $type,)*
            #[serde(skip)]
            switched_off: Vec<String>,
        }

        impl<'de> serde::Deserialize<'de> for Settings {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Settings, D::Error> {
                Fields::deserialize(sorted_into_fields(deserializer, &KEYS)?).map_err(serde::de::Error::custom)
            }
        }

        /// Every setting, in the order of the fields.
        pub static KEYS: std::sync::LazyLock<Vec<Key>> = std::sync::LazyLock::new(|| {
            vec![$($key$(.defaulting_to($default))?.named(stringify!($field), concat!($($sentence),+)),)*]
        });

        /// Each field's place in `KEYS`.
        #[allow(non_camel_case_types, reason = "the variants are the fields' names")]
        enum Place {
            $($field,)*
        }

        impl Settings {
            $($(
                pub(crate) fn $field(&self) -> <$type as Optional>::Value {
                    self.$field.unwrap_or($default)
                }
            )?)*

            /// The settings that were given.
            pub(super) fn given(&self) -> impl Iterator<Item = &'static Key> {
                let is_given = [$(self.$field.is_given(),)*];
                KEYS.iter().zip(is_given).filter_map(|(key, is_given)| is_given.then_some(key))
            }

            /// Fills in the defaults that a job uses. A later format's are left out, or every file would need that format.
            pub(crate) fn with_defaults(mut self, job: Job) -> Settings {
                self.switched_off.clear();
                $($(
                    let key = &KEYS[Place::$field as usize];
                    if key.format == 1 && key.jobs.contains(&job) {
                        self.$field.get_or_insert($default);
                    }
                )?)*
                self
            }
        }

        impl serde::Serialize for Settings {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                use serde::ser::SerializeMap;
                let mut map = serializer.serialize_map(None)?;
                $(
                    let key = &KEYS[Place::$field as usize];
                    if self.$field.is_given() || (key.format == 1 && <$type>::IS_ALWAYS_STORED) {
                        map.serialize_entry(&key.name, &self.$field)?;
                    }
                )*
                map.end()
            }
        }
    };
}

pub(super) use declare_settings;
