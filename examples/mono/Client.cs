// A PLM Services client with Mono. See ../README.md.
using System;
using System.Linq;
using System.Web.Services.Protocols;

static class Client
{
    static void Main(string[] arguments)
    {
        var session = new PLM_connection_factory().get_connection(new[] {
            new PLM_property { Name = "user", Value = "reader" },
            new PLM_property { Name = "password", Value = "secret" },
        });
        var connection = new PLM_connection { session_context = session.Session_context };

        var structure = new Assembly_structure_query {
            Maximum_recursion_number = -1, Maximum_recursion_numberSpecified = true,
        };
        var definitions = new Design_discipline_item_definition_query { Next_query = new Query[] { structure } };
        var versions = new Item_version_query { Next_query = new Query[] { definitions } };
        var items = new Item_query { Id = arguments[0], Next_query = new Query[] { versions } };
        foreach (var item in connection.query(items).Items.OfType<Item>()) {
            var definition = item.Item_version[0].Design_discipline_item_definition[0];
            Console.WriteLine($"{item.Id} uses {definition.Item_definition_instance_relationship?.Length ?? 0}");
        }

        var requests = new Work_request_query { Id = arguments[1] };
        foreach (var request in connection.query(requests).Items.OfType<Work_request>()) {
            Console.WriteLine($"request {request.Id}");
        }

        try {
            connection.query(new Object_by_uid_query { uid = "no-such-uid" });
        } catch (SoapException fault) {
            Console.WriteLine($"no object {fault.Detail.SelectSingleNode("*/Object_uid").InnerText}");
        }

        connection.close();
    }
}
