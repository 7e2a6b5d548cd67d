//! OpenID Connect's authorization code flow with PKCE, as the provider's client.
//!
//! The host keeps nothing between the two halves. The page keeps a ticket, from which all of an attempt's secrets
//! follow. So nobody can fill the host with attempts, and one can end at the other host of a pair.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use http_body_util::{BodyExt, Limited};
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{AlgorithmFamily, DecodingKey, Validation, decode, decode_header};
use model::{Secret, SignOn, Visitor};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sha2::{Digest, Sha256};
use transport::http::{Connection, explain, read_url};
use transport::{Failure, Secrets, broken, off_thread};
use url::form_urlencoded::{Serializer, byte_serialize};

const MAX_ANSWER_BYTES: usize = 1 << 20;
const MAX_KEYS: usize = 32;
const LEEWAY_SECONDS: u64 = 120;

pub struct Attempt {
    pub ticket: Secret,
    /// Where the provider sends the browser back to.
    pub redirect: String,
}

impl Attempt {
    pub fn state(&self) -> String {
        self.derive("state")
    }

    fn derive(&self, purpose: &str) -> String {
        digest(&format!("{purpose}:{}", self.ticket.0))
    }
}

fn digest(text: &str) -> String {
    URL_SAFE_NO_PAD.encode(Sha256::digest(text))
}

#[derive(Deserialize)]
struct Description {
    issuer: String,
    authorization_endpoint: String,
    token_endpoint: String,
    jwks_uri: String,
    userinfo_endpoint: Option<String>,
    token_endpoint_auth_methods_supported: Option<Vec<String>>,
}

#[derive(Deserialize)]
struct Tokens {
    id_token: String,
    access_token: String,
}

/// Each is read by itself, so that a key of an unknown kind does not spoil the rest.
#[derive(Deserialize)]
struct Keys {
    keys: Vec<Value>,
}

pub struct Provider<'a> {
    settings: &'a SignOn,
    description: Description,
}

impl<'a> Provider<'a> {
    pub async fn discover(settings: &'a SignOn) -> Result<Self, Failure> {
        let url = format!("{}/.well-known/openid-configuration", settings.issuer.trim_end_matches('/'));
        let description: Description = fetch(settings, &url, Vec::new(), None).await?;
        if description.issuer != settings.issuer {
            let theirs = &description.issuer;
            return Err(Failure::passing(format!(
                "It calls itself {theirs:.200?}. Write issuer in the same way."
            )));
        }
        Ok(Self { settings, description })
    }

    /// Where the browser goes.
    pub fn entrance(&self, attempt: &Attempt) -> Result<String, Failure> {
        let mut url = read_url(&self.description.authorization_endpoint, false).map_err(Failure::passing)?;
        let scopes = self.settings.scopes.iter().map(String::as_str).filter(|scope| *scope != "openid");
        url.query_pairs_mut().extend_pairs([
            ("response_type", "code"),
            ("client_id", &self.settings.client),
            ("redirect_uri", &attempt.redirect),
            ("scope", &["openid"].into_iter().chain(scopes).collect::<Vec<_>>().join(" ")),
            ("state", &attempt.state()),
            ("nonce", &attempt.derive("nonce")),
            ("code_challenge", &digest(&attempt.derive("verifier"))),
            ("code_challenge_method", "S256"),
        ]);
        Ok(url.into())
    }

    /// Who came back with `code`, and their groups. A permanent failure is the attempt's fault.
    pub async fn identify(&self, attempt: &Attempt, code: &str) -> Result<(Visitor, Vec<String>), Failure> {
        let SignOn { issuer, name_claim, groups_claim, .. } = self.settings;
        let tokens = self.redeem(attempt, code).await?;
        let keys = fetch(self.settings, &self.description.jwks_uri, Vec::new(), None).await?;
        let signed = verify(self.settings, &tokens.id_token, &keys, &attempt.derive("nonce"))
            .map_err(|cause| Failure::permanent(format!("Its ID token {cause}.")))?;
        let mut more = Value::Null;
        if [name_claim, groups_claim].iter().any(|name| claim(&signed, name).is_none())
            && let Some(url) = &self.description.userinfo_endpoint
        {
            let bearer = ("authorization", format!("Bearer {}", tokens.access_token));
            more = fetch(self.settings, url, vec![bearer], None).await?;
            if more["sub"] != signed["sub"] {
                return Err(Failure::permanent("Its user info is about somebody else."));
            }
        }
        let find = |name| claim(&signed, name).or(claim(&more, name));
        let name = find(name_claim).and_then(Value::as_str).ok_or_else(|| {
            Failure::permanent(format!(
                "It gave no claim \"{name_claim}\". Set name_claim, or ask for more scopes."
            ))
        })?;
        let name =
            name.parse().map_err(|error| Failure::permanent(format!("The name that it gave {error}.")))?;
        let groups = match find(groups_claim) {
            Some(Value::Array(groups)) => groups.iter().filter_map(Value::as_str).map(Into::into).collect(),
            Some(Value::String(group)) => vec![group.clone()],
            _ => Vec::new(),
        };
        let subject = format!("{issuer} {}", signed["sub"].as_str().unwrap_or_default());
        Ok((Visitor { subject, name, rights: self.settings.rights_of(&groups) }, groups))
    }

    async fn redeem(&self, attempt: &Attempt, code: &str) -> Result<Tokens, Failure> {
        let encoded = |text: &str| byte_serialize(text.as_bytes()).collect::<String>();
        let (client, source) = (encoded(&self.settings.client), self.settings.secret.clone());
        let secrets = off_thread(move || Secrets::of_login(&client, source.as_ref())).await?;
        let in_header =
            Secrets { key: encoded(&secrets.key), user: secrets.user.clone(), ..Secrets::default() };
        let methods = self.description.token_endpoint_auth_methods_supported.as_ref();
        let takes_basic =
            methods.is_none_or(|methods| methods.iter().any(|way| way == "client_secret_basic"));

        let (verifier, client) = (attempt.derive("verifier"), self.settings.client.as_str());
        let mut form = vec![("grant_type", "authorization_code"), ("code", code)];
        form.extend([("redirect_uri", attempt.redirect.as_str()), ("code_verifier", &verifier)]);
        let mut headers = vec![("content-type", "application/x-www-form-urlencoded".into())];
        match secrets.key.as_str() {
            "" => form.push(("client_id", client)),
            _ if takes_basic => headers.push(("authorization", format!("Basic {}", in_header.basic()))),
            secret => form.extend([("client_id", client), ("client_secret", secret)]),
        }
        let body = Serializer::new(String::new()).extend_pairs(form).finish();
        let answer = fetch(self.settings, &self.description.token_endpoint, headers, Some(body)).await;
        answer.map_err(|failure| in_header.strike_from(secrets.strike_from(failure)))
    }
}

async fn fetch<T: DeserializeOwned>(
    settings: &SignOn,
    url: &str,
    mut headers: Vec<(&'static str, String)>,
    body: Option<String>,
) -> Result<T, Failure> {
    let url = read_url(url, false).map_err(|_| Failure::passing("It names an address that is not https."))?;
    headers.push(("accept", "application/json".into()));
    let mut connection = Connection::open(&url, settings.ca.clone()).await?;
    let response = connection.exchange(&url, headers, body.map(Into::into)).await?;
    if !response.status().is_success() {
        let reason =
            |body: &[u8]| Some(serde_json::from_slice::<Value>(body).ok()?["error"].as_str()?.into());
        return Err(explain(response, reason).await);
    }
    let body = Limited::new(response.into_body(), MAX_ANSWER_BYTES).collect().await.map_err(broken)?;
    // The error could quote a token.
    serde_json::from_slice(&body.to_bytes())
        .map_err(|_| Failure::passing(format!("Its answer at {} is not OpenID Connect's.", url.path())))
}

/// The token's claims. The error reads on from "the token".
fn verify(settings: &SignOn, token: &str, keys: &Keys, nonce: &str) -> Result<Value, String> {
    let header = decode_header(token).map_err(|_| "cannot be read, or is not signed")?;
    if header.alg.family() == AlgorithmFamily::Hmac {
        return Err("is signed with a shared secret, and not with a key".into());
    }
    let mut validation = Validation::new(header.alg);
    validation.set_issuer(&[&settings.issuer]);
    validation.set_audience(&[&settings.client]);
    validation.set_required_spec_claims(&["iss", "aud", "exp", "sub"]);
    (validation.leeway, validation.validate_nbf) = (LEEWAY_SECONDS, true);
    let keys = keys.keys.iter().take(MAX_KEYS).filter_map(|key| Jwk::deserialize(key).ok());
    let keys = keys.filter(|key| header.kid.is_none() || key.common.key_id == header.kid);
    let mut tries =
        keys.filter_map(|key| DecodingKey::from_jwk(&key).ok()).map(|key| decode(token, &key, &validation));
    let first = tries.next().ok_or("is signed with a key that it does not list")?;
    let decoded = first.or_else(|error| tries.find_map(Result::ok).ok_or(error));
    let claims: Value = decoded.map_err(|error| format!("does not hold ({error})"))?.claims;
    if claims["nonce"] != nonce || claims["sub"].as_str().is_none_or(str::is_empty) {
        return Err("belongs to another attempt".into());
    }
    if claims.get("azp").is_some_and(|party| *party != *settings.client) {
        return Err("was issued to another client".into());
    }
    Ok(claims)
}

/// By its whole name, which may be a URL, or else along its dots.
fn claim<'v>(claims: &'v Value, name: &str) -> Option<&'v Value> {
    claims.get(name).or_else(|| name.split('.').try_fold(claims, |inner, key| inner.get(key)))
}
