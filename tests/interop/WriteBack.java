import java.net.URI;
import org.apache.axis.types.Id;
import plm.*;

/** The steps of test_writes.py through Axis 1.4: WriteBack URL TOKEN. */
public class WriteBack {
    public static void main(String[] arguments) throws Exception {
        var url = URI.create(arguments[0] + "/PLM_connection_factory").toURL();
        var factory = new PLM_connection_factory_ServiceLocator().getPLM_connection_factory(url);
        var session = factory.get_connection(new PLM_property[] {new PLM_property("password", arguments[1])});
        var location = URI.create(session.getLocation().toString()).toURL();
        var connection = new PLM_connection_ServiceLocator().getPLM_connection(location);
        ((org.apache.axis.client.Stub) connection).setHeader(
            "http://www.omg.org/PLMServices1.0/Services", "session_context", session.getSession_context());

        var everything = new X_path();
        everything.setExpression("//*");
        report(connection.write(connection.query(everything), true));

        var items = new Item_query();
        items.setId("HW-110");
        var reply = connection.query(items);
        reply.getItem(0).setItem_version(new Item_version[] {version("new", "B")});
        var shape = new Item_shape();
        shape.setUid(new Id("wrong"));
        shape.setDescribed_object(new org.apache.axis.types.IDRef("new"));
        reply.setItem_shape(new Item_shape[] {shape});
        report(connection.write(reply, true));
        connection.close();
    }

    static Item_version version(String uid, String id) {
        var version = new Item_version();
        version.setUid(new Id(uid));
        version.setId(id);
        return version;
    }

    static void report(PLM_message[] messages) {
        for (var message : messages == null ? new PLM_message[0] : messages) {
            var detail = message instanceof Object_uid_changed_message changed
                ? changed.getNew_object_uid() : message.getMessage();
            System.out.println(message.getClass().getSimpleName() + " " + message.getObject_uid() + " " + detail);
        }
    }
}
