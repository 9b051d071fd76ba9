// A PLM Services client with JAX-WS. See ../README.md.
import plm.*;

public class Client {
    static <Q extends Query> Q then(Q query, Query next) {
        query.getNextQuery().add(next);
        return query;
    }

    static void add(ArrayOfPLMProperty properties, String name, String value) {
        var property = new PLMProperty();
        property.setName(name);
        property.setValue(value);
        properties.getPLMProperty().add(property);
    }

    public static void main(String[] arguments) throws Exception {
        var login = new ArrayOfPLMProperty();
        add(login, "user", "reader");
        add(login, "password", "secret");
        var factory = new PLMConnectionFactory_Service().getPLMConnectionFactory();
        var session = factory.getConnection(login).getSessionContext();
        var connection = new PLMConnection_Service().getPLMConnection();

        var structure = new AssemblyStructureQuery();
        structure.setMaximumRecursionNumber(-1);
        var definitions = then(new DesignDisciplineItemDefinitionQuery(), structure);
        var items = then(new ItemQuery(), then(new ItemVersionQuery(), definitions));
        items.setId(arguments[0]);
        for (var found : connection.query(items, session).getAccuracyOrActivityOrActivityMethod()) {
            if (found instanceof Item item) {
                var definition = item.getItemVersion().get(0).getDesignDisciplineItemDefinition().get(0);
                System.out.println(item.getId() + " uses " + definition.getItemDefinitionInstanceRelationship().size());
            }
        }

        var requests = new WorkRequestQuery();
        requests.setId(arguments[1]);
        for (var found : connection.query(requests, session).getAccuracyOrActivityOrActivityMethod()) {
            if (found instanceof WorkRequest request) {
                System.out.println("request " + request.getId());
            }
        }

        var missing = new ObjectByUidQuery();
        missing.setUid("no-such-uid");
        try {
            connection.query(missing, session);
        } catch (PLMFault fault) {
            System.out.println("no object " + ((ObjectNotExistException) fault.getFaultInfo()).getObjectUid());
        }

        connection.close(session);
    }
}
