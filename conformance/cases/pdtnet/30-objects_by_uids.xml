<!-- Objects_by_uids_query: several objects. Uids are the server's own, so each is looked up first. -->
<cases point="PDTnet" section="3.11.30" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="objects of different types">
    <query xsi:type="svc:Item_query"><Id>HUB</Id></query>
    <keep name="hub">//Item/@uid</keep>
    <query xsi:type="svc:Document_query"><Document_id>MAN-3</Document_id></query>
    <keep name="guide">//Document/@uid</keep>
    <query xsi:type="svc:Objects_by_uids_query"><uid>${hub}</uid><uid>${guide}</uid></query>
    <values of="//Item/Id">HUB</values>
    <values of="//Document/Document_id">MAN-3</values>
  </case>
</cases>
