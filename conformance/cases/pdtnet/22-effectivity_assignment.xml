<!-- Effectivity_assignment_query: when an object is in effect. -->
<cases point="PDTnet" section="3.11.22" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="the effectivities of one version">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Effectivity_assignment_query"/>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Effectivity/Id">EFF-1, EFF-2</values>
    <values of="//Effectivity[Id='EFF-1']/Version_id">2</values>
  </case>

  <case name="Role">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="svc:Item_version_query">
        <Next_query xsi:type="svc:Effectivity_assignment_query"><Role>planned</Role></Next_query>
        <Id>B</Id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Effectivity/Id">EFF-2</values>
  </case>
</cases>
