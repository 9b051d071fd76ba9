//! The verification of the provider's tokens, and the claims that they hold about a person.

use std::time::Duration;

use jiff::Timestamp;
use openidconnect::core::{
    CoreGenderClaim, CoreIdTokenVerifier, CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm,
};
use openidconnect::{AdditionalClaims, ClaimsVerificationError, ClientId, IdToken, JsonWebTokenType, Nonce};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::provider::{Metadata, Provider};
use crate::base::error::{Error, ErrorKind, Result, with_causes};

/// How far the provider's clock may be ahead.
pub const CLOCK_SKEW: Duration = Duration::from_secs(60);

type Token = IdToken<Claims, CoreGenderClaim, CoreJweContentEncryptionAlgorithm, CoreJwsSigningAlgorithm>;

/// The fields of a token, by name. These are OpenID Connect's claims, and not those of a source on an object.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Claims {
    #[serde(flatten)]
    by_name: Map<String, Value>,
}

impl AdditionalClaims for Claims {}

/// What a token must have been made for.
#[derive(Clone, Copy)]
pub enum TokenPurpose<'a> {
    /// An ID token (OpenID Connect Core, 3.1.3.7).
    SignOn { client_id: &'a ClientId, nonce: &'a Nonce },
    /// An access token (RFC 9068, 4).
    Api { audience: &'a str },
}

impl Claims {
    /// Checks a token's signature, issuer, audience and times, and returns its claims.
    pub fn verify_token(token: &str, purpose: TokenPurpose, provider: &Provider) -> Result<Self> {
        let token: Token =
            token.parse().map_err(|_| token_refused("it is no JWT with iss, sub, iat and exp"))?;
        let verify = |metadata: Metadata| match purpose {
            TokenPurpose::SignOn { nonce, .. } => token.claims(&purpose.verifier(&metadata), nonce),
            TokenPurpose::Api { .. } => {
                token.claims(&purpose.verifier(&metadata), |_: Option<&Nonce>| Ok(()))
            }
        };
        let verified = match verify(provider.metadata()?) {
            // The provider may have a new key.
            Err(ClaimsVerificationError::SignatureVerification(_)) => verify(provider.newest_metadata()?),
            outcome => outcome,
        };
        let claims = Self::from_verified(verified.map_err(|error| token_refused(&with_causes(&error)))?)?;
        let latest = (Timestamp::now().as_second() + CLOCK_SKEW.as_secs() as i64) as f64;
        if ["iat", "nbf"].iter().filter_map(|name| claims.get(name)?.as_f64()).any(|time| time > latest) {
            return Err(token_refused("it is not valid yet"));
        }
        if claims.get("cnf").is_some() {
            return Err(token_refused("it is bound to a key of its holder, which this server cannot check"));
        }
        Ok(claims)
    }

    /// Puts all claims into one map. The library keeps the standard claims apart from the others, but the settings
    /// may name any.
    pub fn from_verified(verified: &impl Serialize) -> Result<Self> {
        serde_json::to_value(verified).and_then(serde_json::from_value).map_err(Error::server)
    }

    /// Adds those claims of `more` that are missing here.
    pub fn fill_from(&mut self, mut more: Self) {
        more.by_name.append(&mut self.by_name);
        *self = more;
    }

    /// Looks up a claim. A name with dots may also be a path, such as `realm_access.roles`.
    pub fn get(&self, name: &str) -> Option<&Value> {
        self.by_name.get(name).or_else(|| {
            let mut steps = name.split('.');
            let first = self.by_name.get(steps.next()?)?;
            steps.try_fold(first, |value, step| value.get(step))
        })
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.get(name)?.as_str().filter(|text| !text.is_empty())
    }

    /// The texts of a claim that is a list. Some providers write a list of one as a plain text.
    pub fn texts(&self, name: &str) -> impl Iterator<Item = &str> {
        let list = self.get(name).and_then(Value::as_array).into_iter().flatten();
        list.filter_map(Value::as_str).chain(self.text(name))
    }
}

impl TokenPurpose<'_> {
    /// The verifier of a public client, which refuses shared secrets as keys. Unsigned tokens are always refused.
    fn verifier(self, metadata: &Metadata) -> CoreIdTokenVerifier<'static> {
        let for_audience = |audience| {
            let (issuer, keys) = (metadata.issuer().clone(), metadata.jwks().clone());
            CoreIdTokenVerifier::new_public_client(audience, issuer, keys).allow_any_alg()
        };
        match self {
            Self::SignOn { client_id, .. } => for_audience(client_id.clone()),
            Self::Api { audience } => {
                let types = ["at+jwt", "jwt"].map(|name| JsonWebTokenType::new(name.to_owned()).normalize());
                for_audience(ClientId::new(audience.to_owned()))
                    .set_other_audience_verifier_fn(|_| true)
                    .set_allowed_jose_types(types.into_iter().flatten())
            }
        }
    }
}

pub fn token_refused(cause: &str) -> Error {
    Error::new(ErrorKind::Authentication, format_args!("the provider's token is refused: {cause}"))
}
