// A PLM Services client with the npm package soap. See ../README.md.
const soap = require("soap");

const SVC = "http://www.omg.org/PLMServices1.0/Services";
const make = (type, fields, prefix = "svc") => ({ attributes: { "xsi:type": `${prefix}:${type}` }, ...fields });

async function main(wsdl, itemId, requestId) {
  const client = await soap.createClientAsync(wsdl);
  const login = [{ Name: "user", Value: "reader" }, { Name: "password", Value: "secret" }];
  const [{ response: session }] = await client.get_connectionAsync({ properties: { PLM_property: login } });
  client.addSoapHeader({ session_context: session.Session_context }, "", "svc", SVC);
  const find = async (query) => (await client.queryAsync({ query }))[0].response;
  const list = (value) => [value ?? []].flat();

  const structure = make("Assembly_structure_query", { Maximum_recursion_number: -1 });
  const definitions = make("Design_discipline_item_definition_query", { Next_query: structure });
  const versions = make("Item_version_query", { Next_query: definitions });
  for (const item of list((await find(make("Item_query", { Next_query: versions, Id: itemId }))).Item)) {
    const [definition] = list(list(item.Item_version)[0].Design_discipline_item_definition);
    console.log(item.Id, "uses", list(definition.Item_definition_instance_relationship).length);
  }

  for (const request of list((await find(make("Work_request_query", { Id: requestId }, "ext"))).Work_request)) {
    console.log("request", request.Id);
  }

  try {
    await find(make("Object_by_uid_query", { uid: "no-such-uid" }));
  } catch (error) {
    console.log("no object", error.root.Envelope.Body.Fault.detail.Fault.Object_uid);
  }

  await client.closeAsync(null);
}

main(...process.argv.slice(2));
