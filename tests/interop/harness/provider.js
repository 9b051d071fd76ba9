// A real OpenID provider on loopback: node provider.js PORT CALLBACK_URL...
// It makes a new key at each start, and reads provider.json in the current folder at each request.
const { generateKeyPairSync, randomUUID } = require("node:crypto");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { text } = require("node:stream/consumers");
const { URLSearchParams } = require("node:url");

const [port, ...callbacks] = process.argv.slice(2);
const directory = () => JSON.parse(readFileSync("provider.json"));
const key = generateKeyPairSync("rsa", { modulusLength: 2048 }).privateKey.export({ format: "jwk" });
const client = { redirect_uris: callbacks };

const configuration = {
  clients: [
    { ...client, client_id: "plm", client_secret: "sesame", grant_types: ["authorization_code", "client_credentials"] },
    { ...client, client_id: "public", token_endpoint_auth_method: "none" },
  ],
  jwks: { keys: [key] },
  cookies: { keys: [randomUUID()] },
  pkce: { required: () => true },
  claims: { profile: ["preferred_username", "groups", "realm"], email: ["email", "email_verified"] },
  findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ sub, ...directory().people[sub] }) }),
  formats: { customizers: { jwt: (_, __, jwt) => Object.assign(jwt.payload, directory().access_token) } },
  renderError: (context, out) => (context.body = out),
  features: {
    devInteractions: { enabled: false },
    clientCredentials: { enabled: true },
    resourceIndicators: { getResourceServerInfo: () => ({ scope: "", accessTokenFormat: "jwt" }) },
  },
};

async function logIn(provider, request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end('<link rel="icon" href="data:,"><form method="post"><input name="subject"><button>Go</button>');
  }
  const accountId = new URLSearchParams(await text(request)).get("subject");
  if (!accountId) return provider.interactionFinished(request, response, { error: "access_denied" });
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  await provider.interactionFinished(request, response, { login: { accountId }, consent: { grantId: await grant.save() } });
}

import(require.resolve("oidc-provider")).then(({ default: Provider }) => {
  // To a browser, localhost is another site than 127.0.0.1.
  const provider = new Provider(`http://localhost:${port}`, configuration);
  const protocol = provider.callback();
  createServer((request, response) =>
    request.url.startsWith("/interaction/") ? logIn(provider, request, response) : protocol(request, response),
  ).listen(port, "127.0.0.1", () => console.log("listening"));
});
