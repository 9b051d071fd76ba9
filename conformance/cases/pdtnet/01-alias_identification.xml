<!-- Alias_identification_query: the other ids of an object. -->
<cases point="PDTnet" section="3.11.1" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the alias of an item, with its scope">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Alias_identification_query"/><Id>HUB</Id></query>
    <values of="//Alias_id">S-4410</values>
    <values of="id(//Alias_scope)/Id">BEARINGS</values>
  </case>

  <case name="the alias of a document">
    <query xsi:type="svc:Document_query">
      <Next_query xsi:type="svc:Alias_identification_query"/>
      <Document_id>DS-6001</Document_id>
    </query>
    <values of="//Alias_id">EXT-9</values>
  </case>

  <case name="an item without an alias">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Alias_identification_query"/><Id>FRAME</Id></query>
    <values of="//Item/Id">FRAME</values>
    <lacks>//Alias_identification</lacks>
  </case>
</cases>
