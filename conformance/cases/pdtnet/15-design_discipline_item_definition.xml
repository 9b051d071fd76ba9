<!-- Design_discipline_item_definition_query: the views of a version. -->
<cases point="PDTnet" section="3.11.15" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the views of one version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"/>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B, BIKE-B-PLAN</values>
  </case>

  <case name="Id">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query"><Id>BIKE-B-PLAN</Id></Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B-PLAN</values>
  </case>

  <case name="Id_scope">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Id>BIKE-B</Id>
          <Id_scope>WORKS</Id_scope>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Id>BIKE-B</Id>
          <Id_scope>LAB</Id_scope>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id"/>
  </case>

  <case name="Application_domain">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Application_domain>mechanical design</Application_domain>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B</values>
  </case>

  <case name="Application_domain is that of the initial context only">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Application_domain>electrical design</Application_domain>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE</values>
    <values of="//Design_discipline_item_definition/Id"/>
  </case>

  <case name="Life_cycle_stage">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Design_discipline_item_definition_query">
          <Life_cycle_stage>manufacturing</Life_cycle_stage>
        </Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Design_discipline_item_definition/Id">BIKE-B-PLAN</values>
  </case>
</cases>
