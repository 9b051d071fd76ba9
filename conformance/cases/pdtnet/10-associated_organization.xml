<!-- Associated_organization_query: the organizations that are assigned to an object. -->
<cases point="PDTnet" section="3.11.10" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the organizations of one item">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Associated_organization_query"/><Id>HUB</Id></query>
    <values of="//Organization/Id">BEARINGS, WORKS</values>
  </case>

  <case name="Role">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Associated_organization_query"><Role>manufacturer</Role></Next_query>
      <Id>HUB</Id>
    </query>
    <values of="//Organization/Id">BEARINGS</values>
    <values of="//Person_organization_assignment/Role">manufacturer</values>
  </case>

  <case name="the organization of an assigned person">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="svc:Associated_organization_query"/><Id>TRAILER</Id></query>
    <values of="//Organization/Id">WORKS</values>
    <values of="//Person_name">Design lead</values>
  </case>
</cases>
