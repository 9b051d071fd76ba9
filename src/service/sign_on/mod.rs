//! Single sign-on by OpenID Connect. Every call may wait for the provider.
//!
//! A browser goes through [`SignOn::begin`] and [`SignOn::finish`]. An API client shows an access token to
//! [`SignOn::verify_access_token`]. `docs/reference/sign-on.md` is the manual.
//!
//! - `provider`: the HTTP calls to the provider, and its cached keys.
//! - `claims`: verifying a token.
//! - `accounts`: from a token's claims to a user.

mod accounts;
mod claims;
mod provider;

use std::time::Duration;

use jiff::Timestamp;
use openidconnect::core::{
    CoreAuthenticationFlow, CoreClient, CoreClientAuthMethod, CoreErrorResponseType, CoreGenderClaim,
};
use openidconnect::{
    AuthType, AuthorizationCode, ClientId, ClientSecret, CsrfToken, EndpointMaybeSet, EndpointNotSet,
    EndpointSet, Nonce, OAuth2TokenResponse, PkceCodeChallenge, PkceCodeVerifier, RedirectUrl,
    RequestTokenError, Scope, SubjectIdentifier, TokenResponse,
};
use serde::{Deserialize, Serialize};
use subtle::ConstantTimeEq;

pub use accounts::{UserUpdate, VerifiedPerson};

use crate::base::error::{Error, ErrorKind, Result};
use crate::service::settings::SignOnSettings;
use accounts::{ClaimMapping, TokenKind};
use claims::{Claims, TokenPurpose, token_refused};
use provider::{Metadata, Provider, provider_error};

pub const PATH: &str = "/sign-on";
pub const CALLBACK_PATH: &str = "/sign-on/callback";

/// How long a person may take at the provider.
pub const SIGN_ON_TIMEOUT: Duration = Duration::from_secs(600);

type Client = CoreClient<
    EndpointSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointNotSet,
    EndpointMaybeSet,
    EndpointMaybeSet,
>;

/// This server's OpenID Connect client.
pub struct SignOn {
    provider: Provider,
    mapping: ClaimMapping,
    client_id: ClientId,
    client_secret: Option<ClientSecret>,
    scopes: Vec<Scope>,
    audience: Option<String>,
}

/// A sign-on that has begun. The browser carries it, signed, so that any server can finish it.
#[derive(Serialize, Deserialize)]
pub struct PendingSignOn {
    state: CsrfToken,
    nonce: Nonce,
    verifier: PkceCodeVerifier,
    callback: RedirectUrl,
    expires: i64,
    /// The page of the portal to come back to.
    pub destination: String,
}

/// What the provider sends back with the browser (RFC 6749, 4.1.2).
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct AuthorizationResponse {
    state: String,
    code: Option<String>,
    error: String,
}

impl SignOn {
    /// `None` if sign-on is not configured. Incomplete settings are an error, since ignoring them could leave the
    /// server open to all.
    pub fn new(settings: &SignOnSettings) -> Result<Option<Self>> {
        let is_wanted = *settings != SignOnSettings::default();
        is_wanted.then(|| Self::read(settings).map_err(|error| error.at("the settings sign_on"))).transpose()
    }

    fn read(settings: &SignOnSettings) -> Result<Self> {
        let (Some(issuer), Some(client_id)) = (&settings.issuer, &settings.client_id) else {
            return Err(Error::invalid("both issuer and client_id are needed"));
        };
        Ok(Self {
            provider: Provider::new(issuer, settings.ca_file.as_deref())?,
            mapping: ClaimMapping::new(settings)?,
            client_id: ClientId::new(client_id.clone()),
            client_secret: settings.client_secret.as_ref().map(|secret| ClientSecret::new(secret.0.clone())),
            // The library adds this one.
            scopes: settings
                .scopes
                .iter()
                .filter(|&name| name != "openid")
                .cloned()
                .map(Scope::new)
                .collect(),
            audience: settings.audience.clone(),
        })
    }

    /// Starts a sign-on. Returns the provider's URL that the browser must go to, and the state that it must bring
    /// back.
    pub fn begin(&self, base_url: &str, destination: String) -> Result<(String, PendingSignOn)> {
        let callback = RedirectUrl::new(format!("{base_url}{CALLBACK_PATH}")).map_err(Error::invalid)?;
        let (challenge, verifier) = PkceCodeChallenge::new_random_sha256();
        // Fetch the metadata again, so that a provider that is down gives our error message, and not the browser's.
        let (url, state, nonce) = (self.client(&self.provider.newest_metadata()?, &callback))
            .authorize_url(
                CoreAuthenticationFlow::AuthorizationCode,
                CsrfToken::new_random,
                Nonce::new_random,
            )
            .add_scopes(self.scopes.iter().cloned())
            .set_pkce_challenge(challenge)
            .url();
        let expires = Timestamp::now().as_second() + SIGN_ON_TIMEOUT.as_secs() as i64;
        Ok((url.into(), PendingSignOn { state, nonce, verifier, callback, expires, destination }))
    }

    /// Exchanges the provider's code for an ID token, and returns the person whom that names.
    pub fn finish(&self, flow: &PendingSignOn, answer: AuthorizationResponse) -> Result<VerifiedPerson> {
        let code = flow.code_in(answer)?;
        let client = self.client(&self.provider.metadata()?, &flow.callback);
        let exchange = client.exchange_code(code).map_err(|error| provider_error(&error))?;
        let exchange = exchange.set_pkce_verifier(PkceCodeVerifier::new(flow.verifier.secret().clone()));
        let tokens = exchange.request(&self.provider).map_err(|error| match error {
            RequestTokenError::ServerResponse(answer)
                if *answer.error() == CoreErrorResponseType::InvalidGrant =>
            {
                begin_again_error("the provider's code is wrong, used or too old")
            }
            error => provider_error(&error),
        })?;
        let token = tokens.id_token().ok_or_else(|| token_refused("there is no ID token"))?.to_string();
        let purpose = TokenPurpose::SignOn { client_id: &self.client_id, nonce: &flow.nonce };
        let mut claims = Claims::verify_token(&token, purpose, &self.provider)?;
        // OpenID Connect Core, 5.4: a provider may give the claims of scopes only at its UserInfo endpoint.
        let subject = SubjectIdentifier::new(claims.text("sub").unwrap_or_default().to_owned());
        if !self.mapping.has_needed_claims(&claims)
            && let Ok(request) = client.user_info(tokens.access_token().clone(), Some(subject))
        {
            let more = request.request::<Claims, CoreGenderClaim, _>(&self.provider);
            claims.fill_from(Claims::from_verified(&more.map_err(|error| provider_error(&error))?)?);
        }
        self.mapping.person(&claims, TokenKind::IdToken)
    }

    /// Verifies an access token for the API, and returns its holder.
    pub fn verify_access_token(&self, token: &str) -> Result<VerifiedPerson> {
        let audience =
            self.audience.as_deref().ok_or_else(|| token_refused("sign_on.audience is not set"))?;
        self.mapping.person(
            &Claims::verify_token(token, TokenPurpose::Api { audience }, &self.provider)?,
            TokenKind::AccessToken,
        )
    }

    fn client(&self, metadata: &Metadata, callback: &RedirectUrl) -> Client {
        let methods = metadata.token_endpoint_auth_methods_supported();
        let takes_basic = methods.is_none_or(|all| all.contains(&CoreClientAuthMethod::ClientSecretBasic));
        Client::from_provider_metadata(
            (**metadata).clone(),
            self.client_id.clone(),
            self.client_secret.clone(),
        )
        .set_auth_type(if takes_basic { AuthType::BasicAuth } else { AuthType::RequestBody })
        .set_redirect_uri(callback.clone())
    }
}

impl PendingSignOn {
    /// The authorization code, if the response belongs to this sign-on and has come in time.
    fn code_in(
        &self,
        AuthorizationResponse { state, code, error }: AuthorizationResponse,
    ) -> Result<AuthorizationCode> {
        if !bool::from(state.as_bytes().ct_eq(self.state.secret().as_bytes())) {
            return Err(not_begun_error());
        }
        if Timestamp::now().as_second() > self.expires {
            return Err(begin_again_error("the sign-on has taken too long"));
        }
        let refused = || begin_again_error(&format!("the provider has refused the sign-on with {error:?}"));
        code.map(AuthorizationCode::new).ok_or_else(refused)
    }
}

pub fn not_begun_error() -> Error {
    begin_again_error("this sign-on did not begin in this browser, or is no longer its latest")
}

fn begin_again_error(cause: &str) -> Error {
    Error::new(ErrorKind::Authentication, format_args!("{cause}; begin again"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flow_ends_in_time() {
        let code_after = |seconds: i64| {
            let flow = serde_json::json!({
                "state": "s", "nonce": "n", "verifier": "v", "callback": "http://localhost/", "destination": "",
                "expires": Timestamp::now().as_second() + SIGN_ON_TIMEOUT.as_secs() as i64 - seconds,
            });
            let answer = AuthorizationResponse {
                state: "s".into(),
                code: Some("c".into()),
                ..AuthorizationResponse::default()
            };
            serde_json::from_value::<PendingSignOn>(flow).unwrap().code_in(answer)
        };
        assert_eq!(code_after(0).unwrap().secret(), "c");
        assert!(code_after(601).unwrap_err().to_string().contains("too long"));
    }
}
