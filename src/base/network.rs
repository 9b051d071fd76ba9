//! Ranges of IP addresses, for the settings.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ipnet::IpNet;
use serde::Deserialize;

/// A list of IP addresses and ranges, such as `["127.0.0.1", "10.0.0.0/8"]`.
#[derive(Clone, Default, Debug, PartialEq, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Networks(Vec<IpNet>);

impl Networks {
    pub fn localhost() -> Self {
        Self(vec![IpAddr::V4(Ipv4Addr::LOCALHOST).into(), IpAddr::V6(Ipv6Addr::LOCALHOST).into()])
    }

    pub fn contains(&self, address: IpAddr) -> bool {
        self.0.iter().any(|network| network.contains(&address.to_canonical()))
    }
}

impl TryFrom<Vec<String>> for Networks {
    type Error = String;

    fn try_from(texts: Vec<String>) -> Result<Self, String> {
        let parse = |text: &String| {
            (text.parse().or_else(|_| text.parse().map(|address: IpAddr| address.to_canonical().into())))
                .map_err(|_| format!("{text:?} is neither an address nor a range like 10.0.0.0/8"))
        };
        texts.iter().map(parse).collect::<Result<_, _>>().map(Self)
    }
}
