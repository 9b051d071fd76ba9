<!-- Item_use_query: where a part is used. -->
<cases point="PDTnet" section="3.11.27" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="one level">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Item_use_query"/>
        </Next_query>
      </Next_query>
      <Id>HUB</Id>
    </query>
    <values of="//Item/Id">HUB, WHEEL</values>
    <values of="id(//Item_definition_instance_relationship/Related)/Id">hub</values>
  </case>

  <case name="Maximum_recursion_number">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Item_use_query"><Maximum_recursion_number>2</Maximum_recursion_number></Next_query>
        </Next_query>
      </Next_query>
      <Id>HUB</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B, HUB-A, TRAILER-A, WHEEL-A</values>
  </case>

  <case name="a top assembly is used nowhere">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Next_query xsi:type="svc:Item_use_query"><Maximum_recursion_number>3</Maximum_recursion_number></Next_query>
        </Next_query>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER</values>
  </case>
</cases>
