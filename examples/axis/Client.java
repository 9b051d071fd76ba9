// A PLM Services client with Axis 1.4. See ../README.md.
import plm.*;

public class Client {
    static <Q extends Query> Q then(Q query, Query next) {
        query.setNext_query(new Query[] {next});
        return query;
    }

    public static void main(String[] arguments) throws Exception {
        PLM_property[] login = {new PLM_property("user", "reader"), new PLM_property("password", "secret")};
        var session = new PLM_connection_factory_ServiceLocator().getPLM_connection_factory().get_connection(login);
        var connection = new PLM_connection_ServiceLocator().getPLM_connection();
        ((org.apache.axis.client.Stub) connection).setHeader(
            "http://www.omg.org/PLMServices1.0/Services", "session_context", session.getSession_context());

        var structure = new Assembly_structure_query();
        structure.setMaximum_recursion_number(-1);
        var definitions = then(new Design_discipline_item_definition_query(), structure);
        var items = then(new Item_query(), then(new Item_version_query(), definitions));
        items.setId(arguments[0]);
        for (Item item : connection.query(items).getItem()) {
            var definition = item.getItem_version(0).getDesign_discipline_item_definition(0);
            var usages = definition.getItem_definition_instance_relationship();
            System.out.println(item.getId() + " uses " + (usages == null ? 0 : usages.length));
        }

        var requests = new Work_request_query();
        requests.setId(arguments[1]);
        for (Work_request request : connection.query(requests).getWork_request()) {
            System.out.println("request " + request.getId());
        }

        try {
            connection.query(new Object_by_uid_query(null, null, "no-such-uid"));
        } catch (Object_not_exist_exception fault) {
            System.out.println("no object " + fault.getObject_uid());
        }

        connection.close();
    }
}
