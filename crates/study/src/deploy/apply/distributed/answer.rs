use benefair_policy::{Census, Entries};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::account::Account;
use super::gathered::Gathered;
use crate::Error;
use crate::warnings::Totals;

/// What some parts say in one round. Answers add up, in any order.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Answer {
    /// Why a part could not be read.
    pub(super) fault: Option<String>,
    pub(super) account: Account,
    pub(super) gathered: Gathered,
    pub(super) census: Census,
    /// One for each policy.
    pub(super) lotteries: Vec<Entries>,
    pub(super) totals: Totals,
}

impl Answer {
    /// Adds the answer of other parts.
    pub fn add(&mut self, other: Answer) {
        self.fault = self.fault.take().into_iter().chain(other.fault).min();
        self.account.add(other.account);
        self.gathered.add(other.gathered);
        self.census.add(&other.census);
        self.lotteries.resize_with(self.lotteries.len().max(other.lotteries.len()), Entries::default);
        self.lotteries.iter_mut().zip(&other.lotteries).for_each(|(own, other)| own.add(other));
        self.totals.add(&other.totals);
    }

    /// The answer as it travels.
    pub fn to_bytes(&self) -> Result<Vec<u8>, Error> {
        pack(self)
    }

    /// The reverse.
    pub fn from_bytes(bytes: &[u8]) -> Result<Answer, Error> {
        unpack(bytes)
    }
}

pub(super) fn garbled(error: impl std::fmt::Display) -> Error {
    Error::Settings(format!(
        "the machines do not understand each other ({error}); install one version of Benefair on all"
    ))
}

pub(super) fn pack(value: &impl Serialize) -> Result<Vec<u8>, Error> {
    postcard::to_stdvec(value).map_err(garbled)
}

pub(super) fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Error> {
    postcard::from_bytes(bytes).map_err(garbled)
}
